"""Tests for a unit root, and for stationarity, in one series."""

METHODS = {
    "adf": "adf.ADF",
    "dickey_fuller_phi": "phi.DickeyFullerPhi",
    "dfgls": "gls.DFGLS",
    "ers_point_optimal": "gls.ERSPointOptimal",
    "ng_perron": "gls.NgPerron",
    "phillips_perron": "phillips.PhillipsPerron",
    "schmidt_phillips": "phillips.SchmidtPhillips",
    "kpss": "kpss.KPSS",
    "kss": "kss.KSS",
    "fourier_adf": "fourier.FourierADF",
    "fourier_kpss": "fourier.FourierKPSS",
    "hegy": "hegy.HEGY",
}
