"""Tests for unit roots, stationarity and dependence in a panel of (time, unit)."""

METHODS = {
    "llc": "pooled.LevinLinChu",
    "breitung": "pooled.Breitung",
    "ips": "averaged.ImPesaranShin",
    "fisher": "averaged.FisherADF",
    "fisher_pp": "averaged.FisherPP",
    "hadri": "hadri.Hadri",
    "cips": "cips.CIPS",
    "cross_dependence": "dependence.CrossDependence",
}
