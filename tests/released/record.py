"""What a release offered and drew, as JSON values.

`python -m tests.released.record VERSION` writes the record of a new release. Those of earlier
releases are never rewritten.
"""

import contextlib
import inspect
import io
import json
import re
import sys
from pathlib import Path

import numpy as np

import clio_mc as cm
from clio_mc.cli.main import main

FOLDER = Path(__file__).parent
LENGTH, SEED, REPLICATIONS = 48, 5, 3
_ELEMENTS = 4

_GARCH = {"kind": "garch", "alpha": 0.2, "beta": 0.5, "df": 8}
PROCESSES = [
    {"kind": "random_walk"},
    {"kind": "random_walk", "dimension": 2, "drift": [0.1, 0.0], "burn_in": 5},
    {"kind": "random_walk", "errors": {"kind": "t", "df": 5}, "covariance": 2.0},
    {"kind": "arma", "ar": [0.5], "ma": [0.3], "errors": _GARCH, "seasonal": [1, -1]},
    {"kind": "arima", "ar": [0.5], "d": 2, "mean": [1, 0.1]},
    {"kind": "var", "coefficients": [[[0.5, 0.1], [0, 1]]], "covariance": [[1, 0.5], [0.5, 1]]},
    {"kind": "vecm", "alpha": [[-0.3], [0.1], [0.0]], "beta": [[1], [-1], [0]]},
    {"kind": "arfima", "d": 0.3},
    {"kind": "additive_outliers", "size": 4, "periods": [47], "probability": 0.2},
    {"kind": "broken_trend", "breaks": [0.5], "level": 3, "ar": [0.8]},
    {"kind": "bubbles", "starts": [0.4], "ends": [0.6]},
    {"kind": "switching_persistence", "breaks": [0.5], "rho": [1.0, 0.5]},
    {"kind": "structural", "sigma2_irregular": 1.0, "sigma2_cycle": 0.5},
    {"kind": "panel", "units": 4, "rho": 0.9, "rho_spread": 0.05, "loading": 0.5},
    {"kind": "growth_panel", "units": 30, "regressor_noise": 0.5},
    {"kind": "random_walk", "volatility": {"kind": "break", "at": 0.2, "ratio": 0.2}},
    {"kind": "arma", "ar": [0.9], "initial": "stationary"},
    {"kind": "growth_clubs", "human_capital": [0.2, 0.8]},
]
_SYSTEM, _PANEL, _GROWTH = PROCESSES[6], PROCESSES[13], PROCESSES[14]
# Where a method's defaults will not run on one random walk, or on the three-variable system.
_SPECIAL = {
    "johansen_breaks": ({"break_period": 24}, _SYSTEM, LENGTH),
    "vecm_restriction": ({"beta": ["1 -1 0"]}, _SYSTEM, LENGTH),
    "additive_vecm": ({"outliers": [20]}, _SYSTEM, LENGTH),
    "peng": ({}, PROCESSES[0], 200),
    "perron": ({"break_fraction": 0.5}, PROCESSES[0], LENGTH),
    "pairwise_convergence": ({}, PROCESSES[1], LENGTH),
    "pedroni": ({}, {"kind": "random_walk", "dimension": 6}, LENGTH),
    **dict.fromkeys(["growth_effects", "growth_iv", "growth_components"], ({}, _GROWTH, 14)),
    **dict.fromkeys(
        ["llc", "breitung", "ips", "fisher", "fisher_pp", "hadri"], ({}, _PANEL, LENGTH)
    ),
    **dict.fromkeys(["cips", "cross_dependence"], ({}, _PANEL, LENGTH)),
    **dict.fromkeys(["wavelet", "haslett_raftery"], ({}, PROCESSES[7], 200)),
    "westerlund": ({}, {"kind": "random_walk", "dimension": 6}, LENGTH),
    **dict.fromkeys(["johansen", "vecm", "order_rank", "fmvar"], ({}, _SYSTEM, LENGTH)),
}


def own_process(rng, length, rho=0.5):
    return rho * rng.standard_normal(length).cumsum()


def own_statistic(y, rng):
    return {"spread": np.ptp(y), "noise": rng.random()}


@cm.process
def own_formula(e, rho=0.5):
    return rho * e.cumsum()


def stream_draws():
    """Of the streams of a decorated process, and of a bootstrap."""
    tests = {"b": cm.Bootstrap(cm.ADF(lags=0), scheme="wild", warp=True)}
    draws = cm.simulate(own_formula(rho=0.7), tests, length=LENGTH, replications=REPLICATIONS)
    return {name: draws["b"][name].tolist() for name in ("statistic", "resampled")}


def own_draws():
    draws = cm.simulate(
        cm.processes.Custom(own_process, rho=0.7),
        {"own": own_statistic},
        length=LENGTH,
        replications=REPLICATIONS,
        seed=SEED,
    )
    return {name: values.tolist() for name, values in draws["own"].items()}


def signature(function):
    """[name, kind, default] for each parameter. A required one has no default."""
    return [
        [p.name, p.kind.name, *([] if p.default is p.empty else [repr(p.default)])]
        for p in inspect.signature(function).parameters.values()
    ]


def describe(thing):
    if not isinstance(thing, type):
        return {"calls": {"": signature(thing)}}
    own = [base for base in thing.__mro__ if base.__module__.startswith("clio_mc")]
    members = {name: m for base in own for name, m in vars(base).items() if name[0] != "_"}
    offered = [name for name in members if not name.startswith("model_")]
    calls = {name: getattr(thing, name) for name in offered if callable(getattr(thing, name))}
    fields = getattr(thing, "model_fields", {})
    if thing.__name__ in ("Study", "Statistic", "Custom", "Bootstrap"):
        calls["__init__"] = thing.__init__
    return {
        "members": sorted(offered),
        "calls": {name: signature(call) for name, call in calls.items()},
        "defaults": {
            field.alias or name: "required" if field.is_required() else repr(field.default)
            for name, field in fields.items()
        },
    }


def find(path):
    module, _, name = path.rpartition(".")
    return getattr(getattr(cm, module) if module else cm, name)


def flags(command):
    with contextlib.redirect_stdout(io.StringIO()) as text, contextlib.suppress(SystemExit):
        main([*command.split(), "--help"])
    headings = re.findall(r"^  (-\S+(?: \S+)?(?:, -\S+)*)", text.getvalue(), re.MULTILINE)
    return sorted({flag for line in headings for flag in re.findall(r"(?<!\w)--?[\w-]+", line)})


def process_draws(process):
    data = cm.sample(process, length=LENGTH, seed=SEED, replication=REPLICATIONS)
    return data[[0, LENGTH // 2, -1], -_ELEMENTS:].tolist()


def method_draws(method, process, length):
    """The first elements of each output, in each replication."""
    options = {key: value for key, value in method.items() if key != "method"}
    statistics = {"m": cm.method(method["method"], **options)}
    draws = cm.simulate(process, statistics, length=length, replications=REPLICATIONS, seed=SEED)
    return {
        name: values.reshape(REPLICATIONS, -1)[:, :_ELEMENTS].tolist()
        for name, values in draws["m"].items()
    }


def _design(name):
    if name in _SPECIAL:
        options, process, length = _SPECIAL[name]
        return {"method": {"method": name, **options}, "process": process, "length": length}
    design = {"method": {"method": name}, "process": PROCESSES[0], "length": LENGTH}
    try:
        method_draws(**design)
    except cm.InputError:
        design["process"] = PROCESSES[1] if name.startswith(("causality", "toda")) else _SYSTEM
    return design


def record():
    names = [name for name in cm.__all__ if inspect.isroutine(getattr(cm, name))]
    names += [name for name in cm.__all__ if inspect.isclass(getattr(cm, name))]
    names += [f"processes.{name}" for name in cm.processes.__all__]
    names += [f"ops.{name}" for name in cm.ops.__all__]
    classes = [find(name) for name in names if hasattr(find(name), "fit")]
    methods = [found.name for found in classes if found not in (cm.Statistic, cm.Bootstrap)]
    commands = [path.stem.replace("_", "-") for path in _commands().glob("[!_]*.py")]
    designs = [_design(name) for name in methods]
    return {
        "names": {name: describe(find(name)) for name in names},
        "flags": {command: flags(command) for command in sorted(commands)},
        "processes": [{"process": p, "draws": process_draws(p)} for p in PROCESSES],
        "methods": [{"design": design, "draws": method_draws(**design)} for design in designs],
        "own": own_draws(),
        "streams": stream_draws(),
    }


def _commands():
    return Path(cm.__file__).parent / "cli" / "commands"


def _lines(part):
    """An entry to a line."""
    if isinstance(part, list):
        return "[\n" + ",\n".join(map(json.dumps, part)) + "\n]"
    return "{\n" + ",\n".join(f'"{k}": {json.dumps(v)}' for k, v in part.items()) + "\n}"


if __name__ == "__main__":
    parts = ",\n".join(f'"{key}": {_lines(part)}' for key, part in record().items())
    with (FOLDER / f"{sys.argv[1]}.json").open("x", encoding="utf-8") as file:
        file.write(f"{{{parts}}}\n")
