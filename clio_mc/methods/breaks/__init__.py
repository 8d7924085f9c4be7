"""Unit-root tests that allow for breaks in the trend, and tests for the breaks themselves."""

METHODS = {
    "perron": "perron.Perron",
    "zivot_andrews": "zivot_andrews.ZivotAndrews",
    "lumsdaine_papell": "zivot_andrews.LumsdainePapell",
    "lee_strazicich": "lee_strazicich.LeeStrazicich",
    "pairwise_convergence": "convergence.PairwiseConvergence",
    "bai_perron": "bai_perron.BaiPerron",
}
