"""Estimators of fractional integration and long memory."""

METHODS = {
    "gph": "semiparametric.GPH",
    "local_whittle": "semiparametric.LocalWhittle",
    "whittle": "parametric.Whittle",
    "arfima": "parametric.ARFIMA",
    "haslett_raftery": "haslett_raftery.HaslettRaftery",
    "wavelet": "wavelet.Wavelet",
    "rescaled_range": "scaling.RescaledRange",
    "peng": "scaling.Peng",
}
