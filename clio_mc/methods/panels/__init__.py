"""Tests for unit roots, stationarity, dependence and error correction in a panel."""

METHODS = {
    "llc": "pooled.LevinLinChu",
    "breitung": "pooled.Breitung",
    "ips": "averaged.ImPesaranShin",
    "fisher": "averaged.FisherADF",
    "fisher_pp": "averaged.FisherPP",
    "hadri": "hadri.Hadri",
    "cips": "cips.CIPS",
    "cross_dependence": "dependence.CrossDependence",
    "westerlund": "westerlund.Westerlund",
}
