"""A long wait is shown, and can be ended."""

import io
import itertools
import signal
import sys
import threading

import numba
import pytest

import clio_mc as cm
from clio_mc.engine import progress
from clio_mc.engine.patience import patiently
from clio_mc.store.reader import StoredRun
from tests.study.runs import STUDY, finish, start, study, wait_for, write_study


class Screen(io.StringIO):
    is_terminal = True

    def isatty(self):
        return self.is_terminal


@pytest.fixture
def watch(monkeypatch):
    """Pytest puts its own standard error back between a fixture and its test."""
    monkeypatch.setattr(progress, "_QUIET_SECONDS", 0)
    return lambda: monkeypatch.setattr(sys, "stderr", screen := Screen()) or screen


@pytest.mark.parametrize("place", ["terminal", "notebook"])
def test_a_slow_fit_says_so_and_then_clears_its_line(watch, monkeypatch, place):
    screen = watch()
    if place == "notebook":
        screen.is_terminal = False
        monkeypatch.setitem(sys.modules, "ipykernel", None)

    def slow(y):
        wait_for(lambda: "so far" in screen.getvalue())
        return 1.0

    cm.Statistic(slow).fit([1.0, 2.0, 4.0])
    *_, blank, end = screen.getvalue().split("\r")
    assert (blank.strip(), end) == ("", "")


def test_so_does_a_slow_summary(watch, tmp_path, monkeypatch):
    run, blocks = cm.run(study(replications=8), tmp_path / "run.h5"), StoredRun.blocks
    screen = watch()

    def slow(*given):
        wait_for(lambda: "Summarising: " in screen.getvalue())
        return blocks(*given)

    monkeypatch.setattr(StoredRun, "blocks", slow)
    assert len(run.means()) == 2


def test_compilation_is_named(watch):
    screen = watch()

    def helper():
        pass

    @numba.extending.overload(helper)
    def _():
        wait_for(lambda: "compiling, on first use" in screen.getvalue())
        return lambda: 1

    with progress.waiting("Working"):
        assert numba.njit(lambda: helper())() == 1


def test_nothing_is_shown_where_nobody_watches_or_it_is_declined(watch):
    screen = watch()
    with progress.progress("Quiet", 1, False), progress.waiting("Within"):
        assert not any(wait.is_visible for wait in progress._display.waits)
    screen.is_terminal = False
    with progress.waiting("Piped"):
        assert not any(wait.is_visible for wait in progress._display.waits)


def test_ctrl_c_ends_the_wait_for_a_call_that_cannot_hear_it(request):
    # A job that a script starts in the background inherits an ignored SIGINT.
    inherited = signal.signal(signal.SIGINT, signal.default_int_handler)
    request.addfinalizer(lambda: signal.signal(signal.SIGINT, inherited))
    steps, released, threads = itertools.count(), threading.Event(), []

    def deaf():
        threads.append(threading.current_thread())
        signal.raise_signal(signal.SIGINT)
        released.wait(300)
        while next(steps) < 10**9:
            pass

    with pytest.raises(KeyboardInterrupt):
        patiently(deaf)
    released.set()
    threads[0].join(300)
    assert next(steps) < 10**6


def test_without_the_compiler_there_is_one_clear_line(tmp_path):
    job = start("run", write_study(tmp_path), environment={"NUMBA_DISABLE_JIT": "1"})
    [line] = finish(job, 2).splitlines()
    assert "NUMBA_DISABLE_JIT is set" in line


@pytest.mark.parametrize("part", ["a", '"a.b"', " 'a' "])
@pytest.mark.parametrize("form", ["{} = 1", "[{}]", "x = {{ {} = 1 }}"])
def test_a_deeply_dotted_key_is_refused_unparsed(tmp_path, part, form):
    file = write_study(tmp_path, STUDY + form.format(".".join([part] * 40_000)))
    with pytest.raises(cm.InputError, match="too deeply, in the key on line 14"):
        cm.Study.from_file(file)
