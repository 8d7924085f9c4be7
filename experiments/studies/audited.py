"""The tests that `default-size` and `bootstrap-size` audit, one a line, and the data for each.

Data are a VAR in levels whose errors meet one of `CONDITIONS`. Unless a test's line says otherwise,
it has its default options.
"""

from collections.abc import Collection, Mapping
from typing import Any, NamedTuple

import numpy as np

import clio_mc as cm

from .support import VARMA, DisturbedGrowth

processes = cm.processes
UNITS = 20
CONDITIONS: dict[str, dict[str, Any]] = {
    "Gaussian": {},
    "drift": {"mean": [0, 0.5]},
    "AR 0.5": {"ar": 0.5},
    "MA -0.5": {"ma": [-0.5]},
    "MA -0.8": {"ma": [-0.8]},
    "σ falls": {"volatility": {"kind": "break", "at": 0.2, "ratio": 0.2}},
    "σ rises": {"volatility": {"kind": "break", "at": 0.8, "ratio": 3}},
    "t(3)": {"errors": processes.StudentT(df=3)},
    "GARCH": {"errors": processes.GARCH(alpha=0.2, beta=0.7)},
    "correlated": {"correlation": 0.5},
    "factor": {"factor": True},
}
_GROWTH_CONDITIONS: dict[str, dict[str, Any]] = {
    "Gaussian": {},
    "drift": {"effects": (0.5, 0)},
    "AR 0.5": {"permanent_rho": 0.5},
    "σ falls": {"sigma_break": (0.2, 0.2)},
    "σ rises": {"sigma_break": (0.8, 3)},
    "t(3)": {"df": 3},
    "factor": {"factor": True},
}
SERIAL, VARIANCE = ("AR 0.5", "MA -0.5", "MA -0.8"), ("σ falls", "σ rises")


class Data(NamedTuple):
    words: str  # the null and the alternative
    cases: Mapping[str, tuple[Any, Any]]  # by condition, a process of each
    length: int = 100  # for the bootstrap


class Audited(NamedTuple):
    method: Any
    data: Data
    test: str = "statistic"
    element: int = 0
    is_exact: bool = True  # on the Gaussian data, if its null is simulated
    in_full: Collection[str] = ()  # conditions that are worth full draws, whatever those cost


def system(
    lags: Any,
    unit: int | None = None,
    ar: float = 0.0,
    correlation: float = 0.0,
    factor: bool = False,
    **options: Any,
) -> Any:
    """`lags` are the matrices in levels. `correlation` is of a unit's variables, and a factor loads
    on its first. Without `unit`, all are one.
    """
    size = np.shape(np.atleast_2d(lags))[-1]
    matrices, unit = np.reshape(lags, (-1, size, size)), unit or size
    if ar:
        polynomial = np.concatenate([[-np.eye(size)], matrices, np.zeros((1, size, size))])
        matrices = polynomial[1:] - ar * polynomial[:-1]
    if correlation:
        within = correlation + (1 - correlation) * np.eye(unit)
        options["covariance"] = np.kron(np.eye(size // unit), within).tolist()
    if factor:
        loadings = np.kron(np.linspace(0.5, 1.5, size // unit), np.eye(unit)[0])
        options["covariance"] = (np.eye(size) + np.outer(loadings, loadings)).tolist()
    return VARMA(coefficients=matrices.tolist(), burn_in=50, **options)


def linear(
    words: str,
    null: Any,
    alternative: Any,
    without: Collection[str] = (),
    failing: Mapping[str, Any] = {},
    **shared: Any,
) -> Data:
    """`without` are conditions under which the null is false; `failing` is for the alternative."""
    is_single = shared.get("unit", np.shape(np.atleast_2d(null))[-1]) == 1
    without = [*without, *["factor"] * ("unit" not in shared), *["correlated"] * is_single]
    cases = {
        name: (system(null, **shared | how), system(alternative, **shared | how | dict(failing)))
        for name, how in CONDITIONS.items()
        if name not in without
    }
    return Data(words, cases, 50 if "unit" in shared else 100)


def panel(words: str, null: Any, alternative: Any, without: Collection[str] = ()) -> Data:
    """The alternative holds in half of the units."""
    half = np.diag(np.arange(UNITS) % 2)
    mixed = np.kron(half, alternative) + np.kron(np.eye(UNITS) - half, null)
    size = len(np.atleast_2d(null))
    return linear(words, np.kron(np.eye(UNITS), null), mixed, without, unit=size)


def _growth(words: str, regressor_noise: float = 0.0, **failing: Any) -> Data:
    """Growth in 50 units."""
    nulls = {
        name: DisturbedGrowth(units=50, regressor_noise=regressor_noise, **how)
        for name, how in _GROWTH_CONDITIONS.items()
    }
    return Data(words, {k: (null, null.with_options(**failing)) for k, null in nulls.items()}, 20)


def _with(data: Data, name: str, null: Any, alternative: Any) -> Data:
    return data._replace(cases={**data.cases, name: (null, alternative)})


def _pair(root: float) -> Any:
    """The first variable corrects towards the second, a walk, and their gap has this root."""
    return np.array([[root, 1 - root], [0, 1]])


_WALKS, _CORRELATED = np.eye(2), [[1, 0.5], [0.5, 1]]
_LONG_MEMORY = -np.cumprod(1 - 1.3 / np.arange(1, 50)).reshape(-1, 1, 1)
_SHIFTS: dict[str, Any] = {"breaks": [0.3, 0.7], "level": 5, "slope": 5}

ROOT = linear("A unit root, against a root of 0.85", 1, 0.85)
BREAKS = linear("A unit root, against a root of 0.6", 1, 0.6)
SHIFTS = _with(BREAKS, "shifts", *(processes.BrokenTrend(ar=r, **_SHIFTS) for r in (1, 0.6)))
DRIFTLESS = linear("A unit root with no drift, against a root of 0.85", 1, 0.85, ["drift"])
_A_YEAR_BACK = np.array([0, 0, 0, 1]).reshape(-1, 1, 1)
SEASONS = linear("Quarterly unit roots, against 0.5 a year", _A_YEAR_BACK, 0.5 * _A_YEAR_BACK)
SEASONS = _with(
    SEASONS,
    "MA -0.5 a year",
    *(p.with_options(ma=[0, 0, 0, -0.5]) for p in SEASONS.cases["Gaussian"]),
)
BUBBLES = linear("A unit root, against a root of 1.02", 1, 1.02)
MARTINGALE = linear("Uncorrelated steps, against AR 0.3", 1, 1, SERIAL, {"ar": 0.3})
SHRINKING = {"volatility": {"kind": "trend", "ratio": 0.3}}
STEADY = linear("Steady steps, against shrinking ones", 1, 1, VARIANCE, SHRINKING)
STATIONARY = linear("Stationarity, against a unit root", 0, 1, ["drift"])
ONE_MEAN = linear("One mean, against a shift of 1σ halfway", 0, 0, ["drift"], {"shift": 1})
SHORT_MEMORY = linear("Short memory, against d = 0.3", 0, _LONG_MEMORY, ["drift"])
PAIR = linear("Two walks, against a gap with a root of 0.7", _WALKS, _pair(0.7))
BESIDE_NOISE = linear(
    "A walk beside noise, against a root of 0.7",
    np.diag([1, 0]),
    [[0.7, 0.3], [0, 0]],
    ["drift", "correlated"],
)
TIED = linear(
    "A white gap to a walk, against two walks",
    _pair(0),
    _WALKS,
    ["correlated"],
    covariance=_CORRELATED,
)
RANK = linear("Rank 1 of 2, against rank 2", _pair(0.5), _pair(0.5) - np.diag([0, 0.25]))
FOUR = linear("Four walks, against rank 1", np.eye(4), np.diag([0.5, 1, 1, 1]))
RELATION = linear("The relation (1, -1), against (1, -0.9)", _pair(0.5), [[0.5, 0.45], [0, 1]])
CONVERGING = linear(
    "A gap of mean 0, against 0.8", _pair(0.5), _pair(0.5), (), {"intercept": [0.4, 0]}
)
_CAUSED = [[[1, 0], [0.3, 1]], [[0, 0], [-0.3, 0]]]
CAUSAL = linear("Two walks, against one that follows the other's steps", _WALKS, _CAUSED)
_TIED_CAUSED = [[[0.5, 0.5], [0.3, 1]], [[0, 0], [-0.3, 0]]]
TIED_CAUSAL = linear(
    "A variable that corrects to a walk, against a walk that follows its steps",
    _pair(0.5),
    _TIED_CAUSED,
)
UNRELATED = linear(
    "Two noises, against correlated ones",
    0 * _WALKS,
    0 * _WALKS,
    ["drift", "correlated"],
    {"covariance": [[1, 0.3], [0.3, 1]]},
)
WHITE = linear("A VAR's white errors, against MA 0.6", _WALKS, _WALKS, SERIAL[1:], {"ma": [0, 0.6]})
_UNSTEADY = (*SERIAL[1:], *VARIANCE, "GARCH")
NO_ARCH = linear(
    "A VAR's independent errors, against GARCH", _WALKS, _WALKS, _UNSTEADY, CONDITIONS["GARCH"]
)
NORMAL = linear(
    "A VAR's Gaussian errors, against t(3)",
    _WALKS,
    _WALKS,
    (*_UNSTEADY, "t(3)"),
    CONDITIONS["t(3)"],
)
ROOTS = panel(f"{UNITS} walks, against a root of 0.85 in half", 1, 0.85)
NOISES = panel(f"{UNITS} stationary units, against walks in half", 0, 1, ["drift"])
_STILL = np.zeros((UNITS, UNITS))
APART = linear(
    f"{UNITS} independent units, against a common factor",
    _STILL,
    _STILL,
    ["drift", "factor"],
    {"factor": True},
    unit=1,
)
PAIRS = panel(
    f"{UNITS} pairs of walks, against a gap with a root of 0.7 in half", _WALKS, _pair(0.7)
)
PAIRS = _with(PAIRS, "drift 1", *(p.with_options(mean=[0, 1]) for p in PAIRS.cases["Gaussian"]))
STEADY_EFFECTS = _growth(
    "An effect that is constant, against one that varies", effect_variances=[0, 0.03]
)
EXOGENOUS = _growth("An exogenous regressor, against feedback", regressor_noise=0.5, feedback=0.3)

_LEAST_SQUARES = cm.LeeStrazicich(model="both", lags=0, dating="least_squares")
AUDITED = {
    "adf": Audited(cm.ADF(), ROOT),
    "adf lags=0": Audited(cm.ADF(lags=0), ROOT),
    "adf ct": Audited(cm.ADF(trend="ct"), ROOT),
    "dfgls": Audited(cm.DFGLS(), ROOT),
    "ers_point_optimal": Audited(cm.ERSPointOptimal(), ROOT),
    "ng_perron": Audited(cm.NgPerron(), ROOT),
    "phillips_perron": Audited(cm.PhillipsPerron(), ROOT),
    "schmidt_phillips": Audited(cm.SchmidtPhillips(), ROOT),
    "dickey_fuller_phi": Audited(cm.DickeyFullerPhi(), ROOT),
    "dickey_fuller_phi phi1": Audited(cm.DickeyFullerPhi(), DRIFTLESS, "phi1"),
    "kss": Audited(cm.KSS(), ROOT),
    "fourier_adf": Audited(cm.FourierADF(), BREAKS),
    "hegy": Audited(cm.HEGY(), SEASONS),
    "hegy harmonic_1": Audited(cm.HEGY(), SEASONS, "harmonic_1"),
    "perron": Audited(cm.Perron(break_fraction=0.5), BREAKS),
    "zivot_andrews": Audited(cm.ZivotAndrews(), BREAKS),
    "lumsdaine_papell": Audited(cm.LumsdainePapell(), BREAKS),
    "leybourne_kim_taylor": Audited(cm.LeybourneKimTaylor(), BREAKS),
    "lee_strazicich": Audited(cm.LeeStrazicich(), BREAKS),
    "lee_strazicich both lags=0": Audited(
        cm.LeeStrazicich(model="both", lags=0), SHIFTS, in_full=["shifts"]
    ),
    "lee_strazicich both lags=0 least_squares": Audited(_LEAST_SQUARES, SHIFTS),
    "sadf": Audited(cm.SADF(), BUBBLES),
    "gsadf": Audited(cm.GSADF(), BUBBLES._replace(length=200), in_full=["drift"]),
    "variance_ratio": Audited(cm.VarianceRatio(), MARTINGALE),
    "st_aubyn": Audited(cm.StAubyn(), STEADY),
    "bai_perron": Audited(cm.BaiPerron(), ONE_MEAN),
    "kpss": Audited(cm.KPSS(), STATIONARY),
    "fourier_kpss frequency=1": Audited(cm.FourierKPSS(frequency=1), STATIONARY),
    "rescaled_range": Audited(cm.RescaledRange(), SHORT_MEMORY),
    "gph": Audited(cm.GPH(), SHORT_MEMORY),
    "local_whittle": Audited(cm.LocalWhittle(), SHORT_MEMORY),
    "engle_granger": Audited(cm.EngleGranger(), PAIR),
    "phillips_ouliaris": Audited(cm.PhillipsOuliaris(), PAIR),
    "gregory_hansen": Audited(cm.GregoryHansen(), PAIR),
    "error_correction": Audited(cm.ErrorCorrection(), PAIR),
    "ardl_bounds": Audited(cm.ARDLBounds(), PAIR),
    "ardl_bounds lower": Audited(cm.ARDLBounds(bound="lower"), BESIDE_NOISE),
    "pairwise_convergence": Audited(cm.PairwiseConvergence(), PAIR),
    "johansen": Audited(cm.Johansen(), PAIR, is_exact=False),
    "johansen rc": Audited(cm.Johansen(trend="rc"), PAIR),
    "johansen rt": Audited(cm.Johansen(trend="rt"), PAIR),
    "johansen_breaks": Audited(cm.JohansenBreaks(break_period=12), PAIR),
    "additive_vecm rt": Audited(cm.AdditiveVECM(trend="rt", rank=0, outliers=12), PAIR),
    "outlier_search rt": Audited(cm.OutlierSearch(trend="rt"), PAIR, is_exact=False),
    "johansen rt, rank 1": Audited(cm.Johansen(trend="rt"), RANK, "trace", 1, is_exact=False),
    "johansen rt, 4 series": Audited(cm.Johansen(trend="rt"), FOUR),
    "hansen_lc": Audited(cm.HansenLc(), TIED, is_exact=False),
    "dols": Audited(cm.DOLS(), TIED, is_exact=False),
    "park": Audited(cm.Park(), TIED, is_exact=False),
    "vecm_restriction": Audited(cm.VECMRestriction(rank=1, beta="1 -1"), RELATION),
    "system_convergence": Audited(cm.SystemConvergence(), CONVERGING, "strict"),
    "granger": Audited(cm.Granger(), CAUSAL),
    "granger fm": Audited(cm.Granger(estimator="fm"), CAUSAL),
    "toda_yamamoto": Audited(cm.TodaYamamoto(), CAUSAL),
    "causality_table": Audited(cm.CausalityTable(), CAUSAL, "f_ols", 2),
    "fmvar": Audited(cm.FMVAR(restrictions=np.eye(8)[[4]].tolist()), CAUSAL),
    "causality": Audited(cm.Causality(), TIED_CAUSAL, is_exact=False),
    "toda_phillips": Audited(cm.TodaPhillips(), TIED_CAUSAL),
    "static_regression": Audited(cm.StaticRegression(), UNRELATED),
    "var_diagnostics": Audited(cm.VARDiagnostics(lags=2), WHITE),
    "var_diagnostics arch": Audited(cm.VARDiagnostics(test="arch"), NO_ARCH),
    "var_diagnostics doornik_hansen": Audited(cm.VARDiagnostics(test="doornik_hansen"), NORMAL),
    "llc": Audited(cm.LevinLinChu(), ROOTS),
    "breitung": Audited(cm.Breitung(), ROOTS),
    "ips": Audited(cm.ImPesaranShin(), ROOTS),
    "fisher": Audited(cm.FisherADF(), ROOTS),
    "fisher_pp": Audited(cm.FisherPP(), ROOTS),
    "hadri": Audited(cm.Hadri(), NOISES),
    "cips": Audited(cm.CIPS(), ROOTS),
    "cross_dependence": Audited(cm.CrossDependence(), APART),
    "westerlund": Audited(cm.Westerlund(), PAIRS),
    "pedroni": Audited(cm.Pedroni(), PAIRS, in_full=["drift 1"]),
    "growth_effects": Audited(cm.GrowthEffects(), STEADY_EFFECTS),
    "growth_iv": Audited(cm.GrowthIV(), EXOGENOUS),
}
