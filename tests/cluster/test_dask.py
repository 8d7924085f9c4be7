import contextlib
import os
import signal
import socket
import threading
import time

import pytest

import clio_mc as cm
from tests.study.runs import chunks, contents, finish, start, study, wait_for, write_slow_study

distributed = pytest.importorskip("distributed")
LOCAL = {
    "protocol": "tcp://",
    "host": "127.0.0.1",
    "dashboard_address": "127.0.0.1:0",
    "worker_dashboard_address": "127.0.0.1:0",
    "scheduler_kwargs": {"dashboard": False},
    "threads_per_worker": 1,
    "n_workers": 2,
}


def test_a_client_gives_the_same_file(tmp_path):
    mixed = study(statistics={"df": cm.ADF(lags=0), "noise": lambda y, rng: rng.random() + y[0, 0]})
    with distributed.Client(processes=False, **LOCAL) as client:
        cm.run(mixed, tmp_path / "dask.h5", client=client, replications=500)
        assert any(client.run(lambda dask_worker: dask_worker.state.executed_count).values())
    cm.run(mixed, tmp_path / "direct.h5", workers=1, replications=500)
    assert contents(tmp_path / "dask.h5") == contents(tmp_path / "direct.h5")


def test_an_absent_scheduler(tmp_path, monkeypatch):
    monkeypatch.setattr("clio_mc.cluster.dask_pool._CONNECT_SECONDS", 0.2)
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        with pytest.raises(cm.InputError, match="cannot reach a Dask scheduler"):
            cm.run(study(), tmp_path / "run.h5", client=f"tcp://127.0.0.1:{deaf.getsockname()[1]}")
    assert not list(tmp_path.iterdir())


@pytest.mark.slow
def test_a_worker_is_killed_and_none_can_see_the_study(tmp_path):
    file, path = write_slow_study(tmp_path), tmp_path / "study.h5"
    with (
        distributed.LocalCluster(env={"PAUSE": "0.02"}, **LOCAL) as cluster,
        distributed.Client(cluster) as client,
    ):
        process = start("run", file, "--dask", cluster.scheduler_address)
        wait_for(lambda: chunks(path) or process.poll() is not None)
        (tmp_path / "model.py").rename(tmp_path / "hidden")
        os.kill(min(client.run(os.getpid).values()), signal.SIGKILL)
        assert not path.exists()
        finish(process)
    (tmp_path / "hidden").rename(tmp_path / "model.py")
    assert contents(path) == contents(cm.run(file, tmp_path / "direct.h5", workers=1).path)


class Link:
    """A way to a scheduler that can fall silent or be cut, on a port that stays ours."""

    def __init__(self, port):
        self.is_silent, self._port, self._ends = False, port, []
        self.door = socket.create_server(("127.0.0.1", 0))
        self.address = f"tcp://127.0.0.1:{self.door.getsockname()[1]}"
        threading.Thread(target=self._accept, daemon=True).start()

    def cut(self):
        self._port = None
        for end in self._ends:
            with contextlib.suppress(OSError):
                end.shutdown(socket.SHUT_RDWR)

    def _accept(self):
        with contextlib.suppress(OSError):
            while near := self.door.accept()[0]:
                if not self._port:
                    near.close()
                    continue
                self._ends += (ends := [near, socket.create_connection(("127.0.0.1", self._port))])
                for pair in (ends, ends[::-1]):
                    threading.Thread(target=self._pass, args=pair, daemon=True).start()

    def _pass(self, source, target):
        with contextlib.suppress(OSError):
            while (data := source.recv(2**16)) and not self.is_silent:
                target.sendall(data)


@pytest.mark.slow
@pytest.mark.parametrize("fate", ["dies", "falls silent"])
def test_a_lost_scheduler_gets_one_line_and_ctrl_c_is_still_heard(tmp_path, monkeypatch, fate):
    file, path = write_slow_study(tmp_path), tmp_path / "study.h5"
    monkeypatch.setenv("PAUSE", "0.2")
    with distributed.LocalCluster(processes=False, **LOCAL) as cluster:
        link = Link(cluster.scheduler.port)
        with link.door:
            process = start("run", file, "--dask", link.address)
            wait_for(lambda: chunks(path) or process.poll() is not None)
            if fate == "dies":
                link.cut()
            else:
                link.is_silent = True
                time.sleep(3)  # It asks for the workers every two seconds.
                process.send_signal(signal.SIGINT)
            said = finish(process, 2 if fate == "dies" else 130)
    lines = [line for line in said.splitlines() if not line.startswith("study.h5: ")]
    assert ["same command again" in line for line in lines] == [True], said
    assert cm.status(path).done
