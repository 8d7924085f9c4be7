import numpy as np
import pandas as pd
import pytest

import clio_mc as cm
from experiments.examples import european_convergence, uk_money_demand, uk_money_models


@pytest.mark.slow
def test_uk_money_demand(tmp_path, capsys):
    assert uk_money_demand.main([str(tmp_path), "--replications", "19"]) == 0
    assert "74.42" in capsys.readouterr().out
    assert (tmp_path / "uk-money-demand.html").read_text(encoding="utf-8").count("<img") == 6


def test_uk_corrections_are_nielsens():
    """Though the data end ten years sooner, each is within 0.01 of the printed one."""
    preferred = uk_money_models.fit(uk_money_models.series(), uk_money_models.H5)
    for row, printed in zip(preferred.theta, uk_money_models.OUTLIERS.values(), strict=True):
        found = [row[preferred.terms.index(f"outlier {year}")] for year in printed]
        np.testing.assert_allclose(found, list(printed.values()), atol=0.01)


@pytest.mark.slow
def test_european_convergence_on_series_like_maddisons(tmp_path, capsys):
    gaps = european_convergence.GAPS
    process = cm.processes.VECM(alpha=-0.2 * gaps, beta=gaps, intercept=0.02, covariance=1e-3)
    years = pd.Index(range(1900, 1988), name="year")
    incomes = pd.DataFrame(
        np.exp(8 + cm.sample(process, length=88)), years, european_convergence.COUNTRIES
    )
    incomes.to_csv(tmp_path / "incomes.csv")
    assert european_convergence.main([str(tmp_path / "incomes.csv"), str(tmp_path)]) == 0
    assert capsys.readouterr().out.count("Table 3.") == 5
    assert len(list(tmp_path.glob("*.png"))) == 3


def test_a_bad_path_is_named(tmp_path, capsys):
    assert european_convergence.main([str(tmp_path / "absent.csv"), str(tmp_path)]) == 2
    assert "absent.csv" in capsys.readouterr().err
    (tmp_path / "taken").write_text("kept")
    assert uk_money_demand.main([str(tmp_path / "taken")]) == 2
    assert "taken" in capsys.readouterr().err
    assert (tmp_path / "taken").read_text() == "kept"
