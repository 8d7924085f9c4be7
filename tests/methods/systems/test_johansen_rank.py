import numpy as np
import pytest

import clio_mc as cm

SYSTEM = cm.processes.VECM(alpha=[[-0.3], [0.1], [0.0]], beta=[[1], [-1], [0]])


@pytest.mark.parametrize("options", [{}, {"correction": "reinsel_ahn", "level": 0.1}])
def test_draws_have_the_rank_that_the_limit_chooses(options):
    method = cm.Johansen(order=3, trend="rc", **options)
    ranks = cm.simulate(SYSTEM, {"j": method}, length=50, replications=40)["j"]["rank"]
    samples = (cm.sample(SYSTEM, length=50, replication=i) for i in range(40))
    assert list(ranks) == [method.fit(y, inference="asymptotic")["rank"] for y in samples]
    assert len(set(ranks)) > 1


def test_the_correction_scales_the_statistics_and_their_simulated_null():
    y = cm.sample(SYSTEM, length=50)
    plain, corrected = (
        cm.Johansen(order=3, correction=c).fit(y, replications=199) for c in (None, "reinsel_ahn")
    )
    for test in ("trace", "max_eigen"):
        np.testing.assert_allclose(corrected[test], plain[test] * (47 - 3 * 3) / 47)
        np.testing.assert_allclose(corrected[f"{test}_pvalue"], plain[f"{test}_pvalue"])
    np.testing.assert_allclose(corrected["eigenvalues"], plain["eigenvalues"])
