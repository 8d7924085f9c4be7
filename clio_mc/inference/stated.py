"""The hypothesis of a user's test whose null is stated as a process."""

from clio_mc.core.layout import Layout
from clio_mc.inference.hypotheses import Allowance, Hypothesis, stationarity, unit_roots
from clio_mc.processes.base import Process
from clio_mc.processes.fractional import largest_root
from clio_mc.processes.linear import ARIMA, ARMA, RandomWalk


def like_process(process: Process, layout: Layout, allows: Allowance) -> Hypothesis:
    """Walks and stationary series have a sieve. It has lags only if the process or the test does,
    since serial correlation may be the alternative. What else the process assumes is not checked.
    """
    stated = Hypothesis(lambda: (process, repr(process)))
    if type(process) not in (RandomWalk, ARMA, ARIMA):
        return stated
    ar, ma = getattr(process, "ar", ()), getattr(process, "ma", ())
    order = getattr(process, "d", int(isinstance(process, RandomWalk)))
    if order > 1 or (ar and largest_root(ar) >= 1):
        return stated
    if allows.lags is None and not (ar or ma):
        allows = allows._replace(lags=0)
    fitted = unit_roots(layout, allows) if order else stationarity(layout, allows, unit=1)
    return stated._replace(schemes=fitted.schemes, fitters=fitted.fitters)
