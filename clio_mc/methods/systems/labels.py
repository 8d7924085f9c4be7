"""What the tests of cointegrating rank call their results."""

from clio_mc.results.labels import Axis, Labels, about

RANK = Axis("rank")
RANK_LABELS: Labels = {
    "trace": about("against any higher rank", RANK),
    "max_eigen": about("against one more", RANK),
    "eigenvalues": about("squared canonical correlations", RANK),
}
