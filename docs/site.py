"""MkDocs's hooks. They add the API reference, and the repository's pages that the manual links to."""

import inspect
import posixpath
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from mkdocs.structure.files import File

import clio_mc as cm

_ROOT = Path(__file__).parent.parent
_BORROWED = ("README.md", "results/*.md", "results/**/*.png", "results/*.csv")
_BORROWED_TOO = ("clio_mc/**/SOURCES.md", "experiments/**/SOURCES.md", "CITATION.cff")
_LINK = re.compile(r"(?<=\]\()[\w./-]+\.\w+(?=[#)])")


def on_files(files: Any, config: Any) -> Any:
    for path in (path for pattern in _BORROWED + _BORROWED_TOO for path in _ROOT.glob(pattern)):
        place = _on_site(path.relative_to(_ROOT).as_posix())
        files.append(File.generated(config, place, abs_src_path=str(path)))
    files.append(File.generated(config, "api.md", content="\n\n".join(_reference())))
    return files


def on_page_markdown(markdown: str, page: Any, **_: Any) -> str:
    """Links are written for the repository, where the README lies beside docs/."""
    if page.file.abs_src_path is None:
        return markdown
    folder = Path(page.file.abs_src_path).parent.relative_to(_ROOT).as_posix()

    def moved(link: re.Match[str]) -> str:
        target = _on_site(posixpath.normpath(f"{folder}/{link[0]}"))
        return posixpath.relpath(target, posixpath.dirname(page.file.src_uri) or ".")

    return _LINK.sub(moved, markdown)


def _on_site(path: str) -> str:
    if path == "README.md":
        return "index.md"
    return path.removeprefix("docs/") if path.startswith("docs/") else f"repository/{path}"


def _reference() -> Iterator[str]:
    yield "# API reference"
    named = {f"cm.{name}": getattr(cm, name) for name in dir(cm) if not name.startswith("_")}
    modules = {name: named.pop(name) for name in ("cm.processes", "cm.ops")}
    methods = {name: thing for name, thing in named.items() if hasattr(thing, "fit")}
    groups = {"Functions and classes": {k: v for k, v in named.items() if k not in methods}}
    for name, module in modules.items():
        groups[name] = {f"{name}.{member}": getattr(module, member) for member in module.__all__}
    for title, group in (groups | {"Methods": methods}).items():
        yield f"## {title}"
        if group is methods:
            yield _entry("Any method's fit", cm.ADF.fit, "###")
        for name, thing in group.items():
            yield _entry(name, thing, "###")
            if isinstance(thing, type) and group is not methods:
                for member in dir(thing):
                    found = vars(thing).get(member)
                    if member[0] != "_" and (inspect.isfunction(found) or type(found) is property):
                        yield _entry(f"{thing.__name__}.{member}", found, "####")


def _entry(name: str, thing: Any, level: str) -> str:
    """Docstrings lay out their own formulas, so they are shown as they are."""
    lines = [inspect.getdoc(thing) or ""]
    if callable(thing) and not (isinstance(thing, type) and issubclass(thing, Exception)):
        given = inspect.signature(thing).parameters.values()
        bare = [p.replace(annotation=p.empty) for p in given if p.name not in ("self", "cls")]
        lines.insert(0, f"{thing.__name__}{inspect.Signature(bare)}")
    return "{} {}\n\n```text\n{}\n```".format(level, name, "\n\n".join(lines).strip())
