"""Which null distributions a test is judged against, by `fit` and by summaries alike."""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import Any, NamedTuple

from clio_mc.core.errors import InputError, unknown
from clio_mc.core.plan import Arrays, Output
from clio_mc.inference.bootstraps import chosen_scheme
from clio_mc.inference.model import NullModel
from clio_mc.inference.nulls import (
    REPLICATIONS,
    Null,
    Sampling,
    default_replications,
    remembered,
    simulated_laws,
)
from clio_mc.inference.surface import Surface, laws_at
from clio_mc.inference.verdicts import Laws, standard_laws

KINDS = ("simulated", "asymptotic", "bootstrap")
# Past this length a limit is nearer the truth than the default simulation's error.
_LONG = 5_000
# From this length a limit is better than the few draws that a costly statistic allows.
_LONG_IF_COSTLY, _FEW = 1_000, 999
_BOOTSTRAP_REPLICATIONS = 9_999


class Choice(NamedTuple):
    inference: str
    laws: Laws
    notes: Sequence[str] = ()


def check_request(inference: Any, bootstrap: Any) -> None:
    is_named = isinstance(inference, str) and inference in KINDS
    if not (is_named or inference is None or isinstance(inference, Surface)):
        advice = "Or pass a cm.Surface, or None for the statistic alone."
        raise InputError(f"{unknown('inference', inference, KINDS)} {advice}")
    if bootstrap is not None and inference != "bootstrap":
        raise InputError(
            'a bootstrap was named, but the inference is not "bootstrap". Set that too.'
        )


def choose(model: NullModel, inference: Any, bootstrap: Any, sampling: Sampling) -> Choice:
    """The laws, with notes on any fallback and on what the data show that they do not allow for."""
    scheme = (
        chosen_scheme(model.name, model.schemes, bootstrap) if inference == "bootstrap" else None
    )
    choice = (
        _bootstrapped(model, scheme, sampling) if scheme else _unfitted(model, inference, sampling)
    )
    return choice._replace(notes=[*choice.notes, *model.misfit(scheme)])


def _unfitted(model: NullModel, inference: Any, sampling: Sampling) -> Choice:
    if isinstance(inference, Surface):
        return _from_surface(model, inference)
    if inference == "asymptotic":
        if laws := limiting_laws(model):
            return Choice("asymptotic", laws)
        raise InputError(
            f"no limiting distribution is known for {model.name} with these options on "
            f'{model.layout.dimension} series. Use the default inference, "simulated", or fit a '
            "surface with `critical-values`."
        )
    if all(test.law for test in model.tests):
        return Choice("asymptotic", standard_laws(model.tests))
    if model.key is None:
        return _simulated(model, sampling)

    def simulate() -> tuple[Choice, int]:
        choice = _simulated(model, sampling)
        size = sum(len(getattr(law, "draws", ())) for laws in choice.laws.values() for law in laws)
        return choice, size + model.layout.length

    return remembered((model.key, sampling.replications, sampling.insists, sampling.seed), simulate)


def limiting_laws(model: NullModel) -> Laws:
    """A limit for every test, or nothing."""
    laws = model.limits() | standard_laws(model.tests)
    return laws if all(test.name in laws for test in model.tests) else {}


def _simulated(model: NullModel, sampling: Sampling) -> Choice:
    nulls, length, notes = model.simulated(), model.layout.length, []
    if sampling.replications is None or not sampling.insists:
        count = min(map(default_replications, nulls))
        is_long = length > _LONG or (length >= _LONG_IF_COSTLY and count <= _FEW)
        if is_long and (limits := limiting_laws(model)):
            note = (
                f"With {length:,} values, p-values come from the limiting distribution. "
                "Give a number of replications to simulate at this length instead."
            )
            return Choice("asymptotic", limits, [note])
        if sampling.replications is None and count < (REPLICATIONS[0] if is_long else _FEW):
            notes.append(
                f"The null is costly to simulate here, so it has only {count:,} draws. "
                "Give a number of replications for more."
            )
    laws = _by_element(nulls, sampling) | standard_laws(model.tests)
    return Choice("simulated", laws, notes + _caveats(nulls))


def _bootstrapped(model: NullModel, scheme: str, sampling: Sampling) -> Choice:
    nulls = model.bootstrap(scheme)
    count = sampling.replications or min(_BOOTSTRAP_REPLICATIONS, *map(default_replications, nulls))
    laws = _by_element(nulls, sampling._replace(replications=count))
    return Choice("bootstrap", standard_laws(model.tests) | laws, _caveats(nulls))


def _by_element(nulls: Sequence[Null], sampling: Sampling) -> Laws:
    """Element i's law is from the i-th null, or its own draws under the only one."""
    if len(nulls) > 1:
        drawn = [simulated_laws(null, sampling) for null in nulls]
        return {name: [laws[name] for laws in drawn] for name in drawn[0]}
    plan = nulls[0].plan
    parts = {test.name: _elements(test) for test in plan.kept if test.tail}
    scalars = [part for each in parts.values() for part in each]
    added = [part for part in scalars if part.name not in parts]
    keep = frozenset(part.name for part in scalars)
    plan = replace(plan, outputs=[*plan.outputs, *added], keep=keep) if added else plan
    laws = simulated_laws(nulls[0]._replace(plan=plan), sampling)
    return {name: [laws[part.name] for part in each] for name, each in parts.items()}


def _elements(test: Output) -> list[Output]:
    def element(i: int) -> Output:
        def derive(values: Arrays) -> Any:
            return values[test.name].reshape(len(values[test.name]), -1)[:, i]

        return Output(f"{test.name}[{i}]", tail=test.tail, derive=derive)

    return [element(i) for i in range(math.prod(test.shape))] if test.shape else [test]


def _caveats(nulls: Sequence[Null]) -> list[str]:
    return [null.caveat for null in nulls if null.caveat]


def _from_surface(model: NullModel, surface: Surface) -> Choice:
    study, length = surface.study, model.layout.length
    # Compared as tables, since building a file's method could import a module that it names.
    if study["method"] != model.specification():
        raise InputError(
            f"this surface was made for {study['method']}, not {model.specification()}. "
            "Use those options, or make another."
        )
    found, longest = laws_at(surface, length, model.layout.dimension)
    laws = standard_laws(model.tests) | found
    for test in model.tests:
        needed = 1 if study.get("keep") is None or test.name not in found else math.prod(test.shape)
        if len(laws.get(test.name, ())) < needed:
            raise InputError(f"this surface lacks some of {test.name!r}. Make one without `keep`.")
    note = f"The surface is extrapolated: its longest length was {longest:,}."
    return Choice("surface", laws, [note] * (length > longest))
