"""Every python and sh block of the manual runs as typed, page by page, in an empty folder.

A block whose first line is `# name.toml` or `# name.py` is saved under that name instead.
"""

import linecache
import os
import re
import subprocess
import sys
import types
from pathlib import Path

import pytest

from clio_mc.methods.catalogue import locations

ROOT = Path(__file__).parent.parent
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
BLOCK = re.compile(r"^```(\w+)\n(.*?)^```", re.MULTILINE | re.DOTALL)
each_page = pytest.mark.parametrize(
    "page", PAGES, ids=[str(page.relative_to(ROOT)) for page in PAGES]
)


@pytest.mark.manual
@each_page
def test_blocks_run(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setenv("PATH", str(Path(sys.executable).parent), prepend=os.pathsep)
    script = types.ModuleType("__main__")
    monkeypatch.setitem(sys.modules, "__main__", script)
    for language, code in BLOCK.findall(page.read_text(encoding="utf-8")):
        if name := re.match(r"# (\w[\w-]*\.(?:toml|py|csv))\n", code):
            Path(name[1]).write_text(code, encoding="utf-8")
        elif language == "python":
            cell = f"<{page.name} {hash(code)}>"  # Its source is kept as a notebook keeps a cell's.
            linecache.cache[cell] = (len(code), None, code.splitlines(True), cell)
            exec(compile(code, cell, "exec"), vars(script))
        elif language == "sh":
            done = subprocess.run(["bash", "-e", "-c", code], capture_output=True, text=True)
            assert done.returncode == 0, f"{code}\n{done.stderr}"


@each_page
def test_links_lead_somewhere(page):
    prose = BLOCK.sub("", page.read_text(encoding="utf-8"))
    targets = re.findall(r"\]\(([\w./-]+\.\w+|[\w./-]+/)(?:#[\w-]*)?\)", prose)
    assert [target for target in targets if not (page.parent / target).exists()] == []


def test_the_index_lists_every_method():
    index = (ROOT / "docs/methods/README.md").read_text(encoding="utf-8")
    listed = dict(re.findall(r"^\| `(\w+)` \| `(\w+)` \|", index, re.MULTILINE))
    assert listed == {name: class_name for name, (_, class_name) in locations().items()}
