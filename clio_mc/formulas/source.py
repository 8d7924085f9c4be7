"""The syntax of a function, from its file, its notebook cell, or a text that travelled with it."""

import ast
import dis
import functools
import itertools
import linecache
import sys
from collections.abc import Iterator
from types import CodeType, FunctionType
from typing import Any, TypeAlias

from clio_mc.formulas.program import UnsupportedError

Definition: TypeAlias = ast.FunctionDef | ast.Lambda
Texts: TypeAlias = list[str]
"""Of the files that have served. They have no names, since a pickled function loses its file's."""
_LIBRARIES = ("numpy", "scipy", "pandas", "numba", "statsmodels", "arch", "sklearn")
_TELLING = ("BINARY_OP", "COMPARE_OP", "IS_OP", "CONTAINS_OP")
_NAMING = frozenset([*dis.hasname, *dis.haslocal, *dis.hasfree])


def syntax(code: CodeType, texts: Texts) -> tuple[Definition, str]:
    """The definition that compiles to this code, and the text that holds it, which joins `texts`."""
    for text in itertools.chain(texts, _current_texts(code.co_filename)):
        for node, signature in _definitions(text).get((code.co_name, code.co_firstlineno), ()):
            if signature == _signature(code):  # The file may have been edited since.
                texts += [text] * (text not in texts)
                return node, text
    raise UnsupportedError(
        f"{code.co_name}, whose source cannot be read: define it in a file or a notebook, "
        "and import it again after an edit"
    )


def is_readable(function: Any) -> bool:
    """The user's own functions and this package's formulas are followed, but no library's."""
    if not isinstance(function, FunctionType):
        return False
    module = function.__module__ or ""
    if module.startswith("clio_mc."):
        return not module.startswith("clio_mc.formulas.") or module.endswith(".idioms")
    return (
        module.partition(".")[0] not in (*_LIBRARIES, *sys.stdlib_module_names)
        or module == "__main__"
    )


def _current_texts(file: str) -> Iterator[str]:
    yield "".join(linecache.getlines(file))
    linecache.checkcache(file)
    yield "".join(linecache.getlines(file))
    if file == "<string>" and "-c" in sys.orig_argv[:-1]:
        yield sys.orig_argv[sys.orig_argv.index("-c") + 1]


@functools.cache  # Needs are keyed on the nodes, so a text is parsed once.
def _definitions(text: str) -> dict[tuple[str, int], list[tuple[Definition, Any]]]:
    try:
        tree = ast.parse(text)
        compiled = compile(tree, "", "exec", ast.PyCF_ALLOW_TOP_LEVEL_AWAIT, dont_inherit=True)
    except (SyntaxError, ValueError):
        return {}
    nodes: dict[tuple[str, int], list[Definition]] = {}
    for node in ast.walk(tree):
        if isinstance(node, ast.FunctionDef):
            line = min([node.lineno, *(part.lineno for part in node.decorator_list)])
            nodes.setdefault((node.name, line), []).append(node)
        elif isinstance(node, ast.Lambda):
            nodes.setdefault(("<lambda>", node.lineno), []).append(node)
    found: dict[tuple[str, int], list[tuple[Definition, Any]]] = {}
    for code in _nested(compiled):
        key = code.co_name, code.co_firstlineno
        spans = {(line, end, start, stop) for line, end, start, stop in code.co_positions()}
        for node in nodes.get(key, ()):
            # Two lambdas may share a line.
            if (
                isinstance(node, ast.FunctionDef)
                or len(nodes[key]) == 1
                or _span(node.body) in spans
            ):
                found.setdefault(key, []).append((node, _signature(code)))
    return found


def _span(node: ast.expr) -> tuple[int | None, ...]:
    return node.lineno, node.end_lineno, node.col_offset, node.end_col_offset


def _nested(code: CodeType) -> Iterator[CodeType]:
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield constant
            yield from _nested(constant)


@functools.lru_cache(maxsize=1024)
def _signature(code: CodeType) -> Any:
    """Not the bytecode itself, which differs when a notebook compiles a cell in pieces."""
    return [
        step.argval if step.opcode in _NAMING else step.argrepr
        for part in (code, *_nested(code))
        for step in dis.get_instructions(part)
        if step.opname in _TELLING
        or step.opcode in _NAMING
        or (step.opcode in dis.hasconst and not isinstance(step.argval, CodeType))
    ]
