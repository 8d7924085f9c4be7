"""One job beside its own peers, in Python or R, as rows of a table."""

from collections.abc import Callable, Iterator, Mapping
from typing import Any

import numpy as np

import clio_mc as cm
from clio_mc.typeset.document import Block, Heading, Paragraph, Table
from experiments.benchmarks.in_r import InR
from experiments.benchmarks.timing import Work, figure, microseconds, ratio


def against(
    title: str,
    method: Any,
    process: Any,
    length: int,
    peers: Mapping[str, InR | tuple[Callable[[Any], Any], Work]],
    output: str = "statistic",
) -> list[list[str]]:
    """Each peer is first checked to give clio-mc's value on one sample."""

    def ours(count: int) -> Any:
        settings: dict[str, Any] = {"length": length, "replications": count, "workers": 1}
        return cm.simulate(process, {"m": method}, keep=[output], progress=False, **settings)["m"][
            output
        ]

    sample = cm.sample(process, length=length)
    contenders: dict[str, Work] = {"clio-mc": ours}
    for name, peer in peers.items():
        if not isinstance(peer, InR):
            value, contenders[name] = peer[0](sample), peer[1]
        elif peer.is_installed():
            is_integrated = isinstance(process, cm.processes.RandomWalk)
            value, contenders[name] = (
                peer.value(sample),
                peer.work(length, sample.shape[1], is_integrated),
            )
        else:
            continue
        np.testing.assert_allclose(value, np.ravel(ours(1))[-1], 1e-6, err_msg=f"{name} differs")
    times = microseconds(contenders, rounds=5)
    own = times.pop("clio-mc")
    return [[title, figure(own), name, figure(t), ratio(t, own)] for name, t in times.items()]


def page(title: str, rows: list[list[str]]) -> Iterator[Block]:
    yield Heading(title)
    yield Paragraph("Microseconds a replication on one core, and the peer's time over clio-mc's.")
    yield Table(["Job", "clio-mc", "Peer", "Its time", "Ratio"], rows)
