import numpy as np
import pytest

import clio_mc as cm
from clio_mc.store.blueprint import StoredCell, StoredOutput, StoredStatistic
from clio_mc.summaries.summaries import Summaries
from clio_mc.summaries.view import View


class Arrays:
    """Given draws, as a run. `cells` pairs grid values with draws[statistic][output]."""

    def __init__(self, cells, **study):
        self.study, self._draws = study, [draws for _, draws in cells]
        self.cells = [
            StoredCell(values, 10, ("y1",), {"cell": i}, {k: _about(v) for k, v in draws.items()})
            for i, (values, draws) in enumerate(cells)
        ]
        self.replications = len(next(iter(next(iter(self._draws[0].values())).values())))

    def blocks(self, cell, statistic, names, step=None):
        draws = {"status": np.zeros(self.replications, np.uint8)} | self._draws[cell][statistic]
        for start in range(0, self.replications, step := step or 700):
            yield [draws[name][start : start + step] for name in names]


def _about(outputs):
    about = {
        name: StoredOutput(values.shape[1:], False, "right" if name == "statistic" else None)
        for name, values in outputs.items()
        if name != "status"
    }
    return StoredStatistic({}, about, {})


@pytest.fixture
def summaries():
    return lambda cells, **study: Summaries(View(Arrays(cells, **study)))


@pytest.fixture(scope="session")
def tests(tmp_path_factory):
    study = cm.Study(
        seed=2,
        replications=2000,
        grid={"length": [40, 60], "c": [0, -7, -20]},
        process={"kind": "arma", "ar": "1 + $c / $length"},
        statistics={"df": cm.ADF(lags=0), "DF-GLS": cm.DFGLS(max_lags=2)},
        derived={"union": {"pvalue": "min(df.pvalue, 'DF-GLS'.pvalue)"}},
    )
    return cm.run(study, tmp_path_factory.mktemp("tests") / "tests.h5")
