import numpy as np
import pandas as pd
from clio_mc.studies.audited import AUDITED

import clio_mc as cm
from clio_mc.core.layout import Layout
from clio_mc.engine.simulator import Simulator
from clio_mc.methods.catalogue import locations, method_class
from clio_mc.reproduce.audit import Examined


def test_its_rates_are_those_of_fit():
    method, process = cm.PhillipsPerron(), cm.processes.ARIMA(ma=-0.3)
    examined = Examined(method, "statistic", 0, process, 60, 1)
    samples = Simulator(process, {}, 60, 2006).sample(0, 100)
    results = [method.fit(y, replications=999) for y in samples]
    assert examined.by_default(100, 999)[0].estimate == np.mean([r.pvalue <= 0.05 for r in results])
    assert examined.notes(100).estimate == np.mean([bool(r.notes) for r in results])


def test_every_test_has_a_line():
    def is_test(name):
        method = method_class(name)
        try:
            return method().plan(Layout.unlabelled(100, max(method.variable_range[0], 1))).tests
        except cm.InputError:
            return False

    audited = {entry.method.name for entry in AUDITED.values()}
    assert not [name for name in locations() if name not in audited and is_test(name)]


def test_chosen_tests_replace_their_own_rows_alone(cli, tmp_path):
    def run(tests, replications):
        options = "--only", tests, "--replications", replications, "-o", tmp_path
        assert cli("reproduce", "bootstrap-size", *options)[0] == 0
        return pd.read_csv(tmp_path / "bootstrap-size.csv")

    first, second = run("kpss,variance_ratio", 40), run("variance_ratio", 24)
    assert first[first["test"] == "kpss"].equals(second[second["test"] == "kpss"])
    assert set(second.loc[second["test"] == "variance_ratio", "replications"]) == {24}
    assert cli("reproduce", "bootstrap-size", "--only", "kpps")[0] != 0
    assert cli("reproduce", "kpss", "--only", "kpss")[0] != 0
