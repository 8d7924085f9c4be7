"""The sources that a kernel is compiled from, as they were when this process imported them.

An upgrade during a long-lived process changes the files but not the code in memory. So the whole
package is read as it is first imported, and a kernel whose files have changed since has no digest.
"""

import ast
import contextlib
import functools
import hashlib
from pathlib import Path

_PACKAGE = Path(__file__).parent
_as_imported = {path: path.read_bytes() for path in _PACKAGE.rglob("*.py")}


def note(source: Path) -> None:
    """Read a file from outside the package, which is being imported now."""
    if _PACKAGE not in source.parents:
        with contextlib.suppress(OSError):
            _as_imported[source] = source.read_bytes()


def digest(source: Path) -> str | None:
    """Of a file and of every file of this package that it imports, directly or not."""
    found: dict[Path, bytes] = {}
    pending = [source, _PACKAGE / "compiler.py"]
    while pending:
        if (path := pending.pop()) not in found:
            try:
                found[path] = path.read_bytes()
            except OSError:
                return None
            if found[path] != _as_imported.get(path):
                return None
            pending += _imports(found[path])
    parts = sorted(hashlib.sha256(text).digest() for text in found.values())
    return hashlib.sha256(b"".join(parts)).hexdigest()


@functools.cache
def _imports(text: bytes) -> list[Path]:
    modules = []
    for node in ast.parse(text).body:
        if isinstance(node, ast.Import):
            modules += [alias.name for alias in node.names]
        elif isinstance(node, ast.ImportFrom) and node.module:
            modules += [node.module, *(f"{node.module}.{alias.name}" for alias in node.names)]
    stems = [
        _PACKAGE.parent.joinpath(*name.split("."))
        for name in modules
        if name.startswith(_PACKAGE.name)
    ]
    files = [file for stem in stems for file in (stem.with_suffix(".py"), stem / "__init__.py")]
    return [file for file in files if file in _as_imported]
