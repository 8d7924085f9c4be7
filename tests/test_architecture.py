"""Imports run one way, an underscore means private, and some libraries stay where they belong."""

import ast
import functools
import graphlib
from pathlib import Path

import pytest

import clio_mc

ROOT = Path(__file__).parent.parent
LAYERS = [
    "core",
    "typeset",
    "data",
    "formulas",
    "processes",
    "engine",
    "ops",
    "inference",
    "results",
    "methods",
    "applied",
    "simulation",
    "store",
    "summaries",
    "report",
    "cluster",
    "study",
    "reproduce",
    "cli",
]
SOURCES = sorted(
    path
    for folder in ("clio_mc", "kernels", "experiments")
    for path in (ROOT / folder).rglob("*.py")
)


@functools.cache
def nodes(path):
    return list(ast.walk(ast.parse(path.read_text(encoding="utf-8"))))


def imports(path):
    """(module, name) for all that a file imports, inside functions and for types too."""
    for node in nodes(path):
        if isinstance(node, ast.Import):
            yield from ((alias.name, "") for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            yield from (
                ("." * node.level + (node.module or ""), alias.name) for alias in node.names
            )


def offenders(paths, is_forbidden):
    paths = list(paths)
    assert paths
    return [
        f"{path.relative_to(ROOT)} imports {module} {name}"
        for path in paths
        for module, name in imports(path)
        if is_forbidden(module.split("."), name)
    ]


def under(folder):
    return [path for path in SOURCES if ROOT / folder in path.parents]


def test_every_package_has_its_layer():
    assert {path.parent.name for path in ROOT.glob("clio_mc/*/__init__.py")} == set(LAYERS)


@pytest.mark.parametrize("layer", LAYERS)
def test_a_layer_imports_only_earlier_ones(layer):
    later = LAYERS[LAYERS.index(layer) + 1 :]
    assert not offenders(
        under(f"clio_mc/{layer}"),
        lambda parts, name: parts[0] == "clio_mc" and [*parts, name][1] in later,
    )


def test_kernels_import_nothing_of_the_package():
    assert not offenders(
        under("kernels"), lambda parts, _: parts[0] in ("clio_mc", "pandas", "scipy")
    )


def test_twins_import_nothing_of_the_project():
    assert not offenders(
        ROOT.glob("tests/naive/*.py"), lambda parts, _: parts[0] in ("clio_mc", "clio_kernels")
    )


SUPPORT = ROOT / "experiments/studies/support.py"
USERS_SCRIPTS = sorted({*under("experiments/studies"), *under("experiments/examples")} - {SUPPORT})


def test_studies_and_examples_keep_to_the_public_interface():
    """Whatever else they need comes through one module, which only hands names on."""
    assert not offenders(
        USERS_SCRIPTS,
        lambda parts, name: parts[0] in ("clio_mc", "clio_kernels") and bool(parts[1:] or name),
    )
    assert not [
        f"{path.relative_to(ROOT)} uses {ast.unparse(node)}"
        for path in USERS_SCRIPTS
        for node in nodes(path)
        if isinstance(node, ast.Attribute) and ast.unparse(node.value) in ("cm", "clio_mc")
        if node.attr not in clio_mc.__all__
    ]
    assert not [node for node in nodes(SUPPORT) if isinstance(node, ast.FunctionDef | ast.ClassDef)]


def test_h5py_stays_in_the_store():
    assert not offenders(
        set(SOURCES) - set(under("clio_mc/store")), lambda parts, _: parts[0] == "h5py"
    )


def test_peers_are_only_for_the_benchmark():
    product = set(SOURCES) - set(under("experiments/benchmarks"))
    assert not offenders(product, lambda parts, _: parts[0] in ("statsmodels", "arch", "tsecon"))


def test_no_module_imports_anothers_private_name():
    assert not offenders(
        SOURCES, lambda _, name: name.startswith("_") and not name.startswith("__")
    )


def module_name(path):
    parts = path.relative_to(ROOT).with_suffix("").parts
    return ".".join(part for part in parts[parts[0] == "kernels" :] if part != "__init__")


def test_no_files_import_one_another_in_a_circle():
    modules = {module_name(path): path for path in SOURCES}
    graph = {
        module: {
            f"{source}.{name}" if f"{source}.{name}" in modules else source
            for source, name in imports(path)
        }
        & modules.keys() - {module}
        for module, path in modules.items()
    }
    graphlib.TopologicalSorter(graph).prepare()


# Named tuples' own methods, and what other libraries offer under no other name.
FOREIGN = {"_replace", "_asdict", "_fields", "_exit", "_option_string_actions", "_cache", "_tm"}
FOREIGN |= {"_rebuild", "_reduce", "_tc", "_tr"}


def private_members_of_others(path):
    found = list(nodes(path))
    own = {node.name for node in found if isinstance(node, ast.FunctionDef)}
    members = [node for node in found if isinstance(node, ast.Attribute)]
    is_own = lambda node: ast.unparse(node.value) in ("self", "cls", "super()")  # noqa: E731
    own |= {node.attr for node in members if is_own(node) and isinstance(node.ctx, ast.Store)}
    own |= {node.target.id for node in found if isinstance(getattr(node, "target", 0), ast.Name)}
    return [
        f"{path.relative_to(ROOT)}:{node.lineno} uses {node.attr}"
        for node in members
        if node.attr[0] == "_" and node.attr[1:2] != "_" and not is_own(node)
        if node.attr not in own | FOREIGN
    ]


def test_no_module_uses_a_private_member_of_anothers_class():
    assert [use for path in SOURCES for use in private_members_of_others(path)] == []
