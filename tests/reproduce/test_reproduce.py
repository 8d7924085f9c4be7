import numpy as np
import pandas as pd
import pytest

from clio_mc.reproduce.agreement import judge, published_share_error
from clio_mc.reproduce.catalogue import DEFAULT, reproductions
from clio_mc.reproduce.limits import extrapolate


def test_agreement_is_three_combined_errors_plus_rounding():
    cells = pd.DataFrame(
        {"estimate": [0.154, 0.156, -0.156, 0.1], "mcse": 0.03, "published": [0, 0, 0, np.nan]}
    )
    assert judge(cells, [], 0.005, 0.04)["agrees"].tolist() == [True, False, False, None]


def test_a_published_share_of_zero_has_an_error():
    """One draw in 10,000 is easily missed by 10,000 draws; 30 are not."""
    cells = pd.DataFrame({"estimate": [1e-4, 3e-3], "mcse": 0.0, "published": 0.0})
    cells = cells.assign(replications=10**6, failed=0)
    verdicts = judge(cells, [], 0, published_share_error(cells, 10_000))["agrees"]
    assert verdicts.tolist() == [True, False]


def test_extrapolation_recovers_the_limit():
    sizes = np.array([25, 50, 100, 400])
    cells = pd.DataFrame(
        {"case": "a", "nobs": sizes, "estimate": 3 - 8 / sizes + 40 / sizes**2, "mcse": 0.01}
    )
    (limit,) = extrapolate(cells.assign(replications=1, failed=0), ["case"]).itertuples()
    assert limit.estimate == pytest.approx(3)
    assert 0.005 < limit.mcse < 0.03


@pytest.mark.slow
def test_the_default_studies(cli, tmp_path):
    status, printed, _ = cli(
        "reproduce", "-o", tmp_path, "--replications", 2000, "--max-dimension", 2
    )
    assert status == 0
    tables = {name: pd.read_csv(tmp_path / f"{name}.csv") for name in DEFAULT}
    freeman = tables["freeman-1998"]
    assert (len(freeman), freeman["published"].count()) == (220, 200)
    assert freeman["agrees"].sum() >= 180
    assert tables["dickey-fuller"]["agrees"].mean() > 0.9
    assert tables["johansen"]["agrees"].mean() > 0.9
    truth = tables["uysal"].query("procedure == 'joint' and T == 60 and order == 1 and rank == 0")
    # The printed criteria in plain NumPy; the published shares differ, as the page explains.
    expected = truth["criterion"].map(
        {"aic": 0.555, "hq": 0.817, "bic": 0.962, "modified_hq": 0.957}
    )
    assert ((truth["estimate"] - expected).abs() < 4 * truth["mcse"]).tolist() == [True] * 4
    computed = {name: tables[name]["agrees_as_computed"].sum() for name in DEFAULT[:2]}
    assert computed["uysal"] >= 280 > 200 > tables["uysal"]["agrees"].sum()
    assert computed["freeman-1998"] >= 195
    ending = printed[printed.index("Agreement with the published tables") :]
    assert f"uysal 288 {tables['uysal']['agrees'].sum()} {computed['uysal']}" in " ".join(
        ending.split()
    )
    assert "inferred after the fact" in " ".join(ending.split())
    assert (tmp_path / "freeman-1998-figure-1.png").stat().st_size > 5000
    assert all(
        f"[{name}]" in (tmp_path / "index.md").read_text(encoding="utf-8") for name in DEFAULT
    )

    stored = {path: path.stat().st_mtime_ns for path in tmp_path.glob("draws/dickey*.h5")}
    for replications in (2000, 100):
        assert (
            cli("reproduce", "dickey-fuller", "-o", tmp_path, "--replications", replications)[0]
            == 0
        )
    assert len(stored) == 1
    assert all(path.stat().st_mtime_ns == time for path, time in stored.items())


@pytest.mark.slow
@pytest.mark.parametrize(
    "name",
    [name for name, study in reproductions().items() if name not in DEFAULT and not study.is_audit],
)
def test_every_other_study_runs_small(cli, tmp_path, name):
    assert cli("reproduce", name, "-o", tmp_path, "--replications", 200)[0] == 0
    assert pd.read_csv(tmp_path / f"{name}.csv")["estimate"].notna().all()
