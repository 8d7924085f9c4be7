"""What a method says of its results, so that they can be printed, plotted and given to pandas."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple


class Axis(NamedTuple):
    name: str
    labels: Sequence[Any] | int = 0  # or the number to count from


PERIOD = Axis("period")
"""The sample's periods; the last ones, if the array is shorter."""


class About(NamedTuple):
    words: str = ""
    axes: tuple[Axis, ...] = ()
    se: str = ""  # the key of its standard errors, if that is not its own with "_se"
    transposed: bool = False  # in print, since it is wider than it is tall
    printed: bool = True  # or else only named, as anything long or dated is
    excerpt: bool = False  # printed in a few of its rows, though it is long
    repeats: bool = False  # what others show, so that it is not even named


def about(words: str = "", *axes: Axis, **more: Any) -> About:
    return About(words, axes, **more)


Labels = Mapping[str, About]
"""By key, which need not be among the results. They are printed in this order."""

USUAL: Labels = {
    "nobs": about("observations used"),
    "df": about("degrees of freedom"),
    "df_denom": about("degrees of freedom of the denominator"),
    "loglike": about("log-likelihood"),
    "sigma2": about("variance of the errors"),
    "at_bound": about("whether the search ended on a limit"),
    "break_period": about("last period of the old regime"),
    "break_index": about("its place in the sample, from 1"),
}
