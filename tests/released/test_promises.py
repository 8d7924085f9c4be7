"""Whatever a release offered is still there, with its defaults, and draws what it drew."""

import json

import numpy as np
import pytest

from tests.released import record

RELEASES = {
    path.stem: json.loads(path.read_text(encoding="utf-8"))
    for path in sorted(record.FOLDER.glob("*.json"))
}
ITERATIVE = {
    *("additive_vecm", "outlier_search", "system_convergence", "vecm_restriction"),
    *("arfima", "whittle", "local_whittle", "campbell_mankiw", "beveridge_nelson"),
    *("structural", "st_aubyn", "growth_components", "haslett_raftery"),
}


def each(part, label):
    entries = [
        pytest.param(entry, id=f"{version}-{label(entry)}")
        for version, release in RELEASES.items()
        for entry in (release[part].items() if isinstance(release[part], dict) else release[part])
    ]
    assert entries
    return pytest.mark.parametrize("entry", entries)


def assert_accepts_old_calls(old, new):
    by_position = [p for p in old if p[1].startswith("POSITIONAL")]
    assert [p[0] for p in new[: len(by_position)]] == [p[0] for p in by_position]
    now = {p[0]: p for p in new}
    for name, kind, *default in old:
        assert now[name][1] in (kind, "POSITIONAL_OR_KEYWORD"), name
        assert not default or now[name][2:] == default, name
    added = [p for p in new if p[0] not in {name for name, *_ in old}]
    assert all(len(p) == 3 or p[1].startswith("VAR") for p in added)


@each("names", lambda entry: entry[0])
def test_a_name_keeps_its_members_arguments_and_defaults(entry):
    name, old = entry
    new = record.describe(record.find(name))
    assert set(old.get("members", ())) <= set(new.get("members", ()))
    for member, parameters in old["calls"].items():
        assert_accepts_old_calls(parameters, new["calls"][member])
    was, now = old.get("defaults", {}), new.get("defaults", {})
    assert was.keys() <= now.keys()
    assert {k: v for k, v in was.items() if v not in ("required", now[k])} == {}
    assert [k for k, v in now.items() if v == "required" and was.get(k) != v] == []


@each("flags", lambda entry: entry[0])
def test_a_command_keeps_its_flags(entry):
    command, flags = entry
    assert set(flags) <= set(record.flags(command))


@each("processes", lambda entry: entry["process"]["kind"])
def test_a_process_draws_the_same(entry):
    np.testing.assert_allclose(record.process_draws(entry["process"]), entry["draws"], 1e-11, 1e-11)


@each("methods", lambda entry: entry["design"]["method"]["method"])
def test_a_method_gives_the_same(entry):
    """On another CPU an optimiser may stop a step away, so those get a wider margin."""
    design = entry["design"]
    iterates = design["method"]["method"] in ITERATIVE
    now = record.method_draws(**design)
    for name, values in entry["draws"].items():
        margin = 1e-3 if iterates else 1e-8
        np.testing.assert_allclose(now[name], values, margin, margin, err_msg=name)


@pytest.mark.parametrize("version", RELEASES)
def test_a_users_functions_draw_the_same(version):
    now = record.own_draws()
    for name, values in RELEASES[version]["own"].items():
        np.testing.assert_allclose(now[name], values, 1e-12)


@pytest.mark.parametrize("version", [name for name in RELEASES if "streams" in RELEASES[name]])
def test_a_formula_and_a_bootstrap_draw_the_same(version):
    now = record.stream_draws()
    for name, values in RELEASES[version]["streams"].items():
        np.testing.assert_allclose(now[name], values, 1e-9)
