"""From a hypothesis and a sample to the nulls that a bootstrap draws from."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from clio_mc.core.errors import InputError, unknown
from clio_mc.core.layout import Data
from clio_mc.core.plan import Output, Plan
from clio_mc.inference.hypotheses import Hypothesis
from clio_mc.inference.nulls import Null
from clio_mc.inference.resampling import resampled


def chosen_scheme(name: str, schemes: Sequence[str], given: Any) -> str:
    if not schemes:
        raise InputError(f'{name} has no bootstrap. Use the default inference, "simulated".')
    if given is None:
        return schemes[0]
    if not isinstance(given, str) or given not in schemes:
        raise unknown("bootstrap", given, schemes)
    return given


def bootstrapped_tests(tests: Sequence[Output]) -> Sequence[Output]:
    """Beside tests that need simulating, one with a standard law is of another null, and keeps it."""
    return [test for test in tests if not test.law] or tests


def bootstrap_nulls(hypothesis: Hypothesis, plan: Plan, data: Data, scheme: str) -> Sequence[Null]:
    """One null, or one for each element of the tests."""
    if hypothesis.bootstrap:
        return hypothesis.bootstrap(data, scheme)
    assert hypothesis.fitters
    plan = replace(plan, keep=frozenset(test.name for test in bootstrapped_tests(plan.tests)))
    nulls = []
    for element, fitter in enumerate(hypothesis.fitters(data.values)):
        fitted = fitter.fit(data.values)
        order = len(fitted.ar)
        words = f"the {scheme} bootstrap of {fitter.words.format(order=order, lags=order - 1)}"
        caveat = fitter.hypothesis and fitted.explosion(fitter.hypothesis)
        process = resampled(fitted, scheme)
        nulls.append(Null(process, plan, data.layout.length, words, element=element, caveat=caveat))
    return nulls
