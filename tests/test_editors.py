"""What a user's tools see. `.ci/wheel` runs this too, on the installed package."""

import pydoc
import subprocess
import sys
from pathlib import Path

import jedi
import pytest

import clio_mc as cm
from clio_mc.methods.catalogue import locations

IS_INSTALLED = "site-packages" in Path(cm.__file__).parts
SCRIPT = """\
import numpy as np
import clio_mc as cm

@cm.statistic(tail="left")
def last(y: np.ndarray) -> float:
    return float(y[-1])

process = cm.processes.ARMA(ar=0.9, ma=[0.5], errors={"kind": "t", "df": 5})
cm.processes.VAR(coefficients=[np.eye(2)], covariance=[[1, 0], [0, 1]])
cm.simulate(process, {"adf": cm.ADF(lags="aic"), "own": last()}, length=50, replications=9)
print(cm.KPSS(trend="ct").fit(cm.dataset("nile"), inference=None).pvalue)
cm.ADF(lag=2)  # wrong
cm.ADF(trend="linear")  # wrong
cm.ADFF()  # wrong
cm.simulate(process, {}, length="long", replications=9)  # wrong
"""


def test_every_method_is_a_public_name():
    for name, (_, class_name) in locations().items():
        assert getattr(cm, class_name).name == name


@pytest.mark.parametrize(
    ("typed", "offered"),
    [
        ("cm.", set(cm.__all__)),
        ("cm.ADF(", {"lags=", "max_lags=", "trend="}),
        ("cm.processes.ARMA(", {"ar=", "errors="}),
        ("cm.Johansen().", {"fit", "order"}),
        ("cm.ops.", {"ols"}),
    ],
    ids=lambda given: given if isinstance(given, str) else "",
)
def test_completion(typed, offered):
    project = jedi.Project(Path(cm.__file__).parent.parent)
    found = jedi.Script(f"import clio_mc as cm\n{typed}", project=project).complete()
    assert offered <= {completion.name for completion in found}


@pytest.mark.skipif(not IS_INSTALLED, reason="`make test-wheel` runs it, from an installed wheel")
def test_mypy_finds_the_mistakes_and_nothing_else(tmp_path):
    (tmp_path / "script.py").write_text(SCRIPT)
    command = [sys.executable, "-m", "mypy", "script.py"]
    printed = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True).stdout
    blamed = {int(line.split(":")[1]) for line in printed.splitlines() if ": error:" in line}
    assert blamed == {i for i, line in enumerate(SCRIPT.splitlines(), 1) if "wrong" in line}, (
        printed
    )


def test_help_shows_the_options_and_not_the_machinery():
    text = pydoc.render_doc(cm.ADF, renderer=pydoc.plaintext)
    assert "ADF(*, lags='aic', max_lags=None, trend='c')" in text
    assert cm.ADF.model_fields["trend"].description.split(".")[0][:40] in text
    assert "model_dump" not in text
    assert len(text.splitlines()) < 70
