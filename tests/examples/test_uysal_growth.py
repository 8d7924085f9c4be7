import numpy as np
import pandas as pd
import pytest

import clio_mc as cm
from experiments.examples import uysal_decomposition, uysal_growth, uysal_panel
from experiments.examples.page import DATA
from experiments.studies.support import Table


def test_the_rich_and_the_poor_are_near_the_thesiss():
    """The sample lacks one country, and has other exports."""
    panel = uysal_panel.read_panel(DATA / "pwt56.csv", DATA / "mankiw_romer_weil.csv")
    effects = cm.GrowthEffects(levels=True).fit(panel.data(), inference=None)
    coefficients = pd.DataFrame(effects.coefficients, panel.growth.index, uysal_panel.TERMS)
    blocks = uysal_decomposition.rich_and_poor(panel, coefficients)
    (table,) = (block for block in blocks if isinstance(block, Table))
    pairs = np.array([cell.strip("]").split(" [") for row in table.rows for cell in row[1:]], float)
    assert pairs.shape == (29 * 4, 2)
    assert np.abs(pairs[:, 0] - pairs[:, 1]).mean() < 0.2


@pytest.mark.parametrize(("text", "message"), [(None, "No such file"), ("a,b\n1,2\n", "rgdpch")])
def test_a_bad_file_is_named(tmp_path, capsys, text, message):
    path = tmp_path / "pwt.csv"
    if text:
        path.write_text(text)
    assert uysal_growth.main([str(path), str(path), str(tmp_path)]) == 2
    error = capsys.readouterr().err
    assert "pwt.csv" in error
    assert message in error
