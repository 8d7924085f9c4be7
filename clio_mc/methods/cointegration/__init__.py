"""Cointegrating regressions, residual-based and panel tests, and rank tests with breaks."""

METHODS = {
    "engle_granger": "engle_granger.EngleGranger",
    "error_correction": "engle_granger.ErrorCorrection",
    "phillips_ouliaris": "phillips_ouliaris.PhillipsOuliaris",
    "gregory_hansen": "gregory_hansen.GregoryHansen",
    "ardl_bounds": "ardl.ARDLBounds",
    "dols": "dols.DOLS",
    "fmols": "fmols.FMOLS",
    "hansen_lc": "fmols.HansenLc",
    "park": "fmols.Park",
    "pedroni": "pedroni.Pedroni",
    "westerlund": "westerlund.Westerlund",
    "johansen_breaks": "breaks.JohansenBreaks",
}
