"""Sending a simulator to another process, which may not see the user's files."""

import functools
import pickle
import weakref

import cloudpickle  # type: ignore[import-untyped, unused-ignore]

from clio_mc.core.errors import InputError
from clio_mc.core.functions import describe_error
from clio_mc.engine.dispatch import Computed, compute
from clio_mc.engine.draws import Draws
from clio_mc.engine.patience import patiently
from clio_mc.engine.replay import USERS_MARGIN, difference
from clio_mc.engine.simulator import Simulator

_parcels: weakref.WeakKeyDictionary[Simulator, bytes] = weakref.WeakKeyDictionary()


def pack(simulator: Simulator) -> bytes:
    """How to rebuild it, with a copy of any code from the user's own modules."""
    if simulator not in _parcels:
        own = {module for function in simulator.functions for module in function.modules}
        copied = [m for m in own if m.__name__ not in cloudpickle.list_registry_pickle_by_value()]
        proof = {k: dict(v) for k, v in patiently(lambda: _proof(simulator)).items()}
        try:
            for module in copied:
                cloudpickle.register_pickle_by_value(module)
            _parcels[simulator] = cloudpickle.dumps(
                (simulator.recipe, list(simulator.plans), proof)
            )
        except Exception as error:
            raise InputError(
                f"the study cannot be sent to other processes ({describe_error(error)}). "
                "Open files and connections inside your function, not outside it."
            ) from None
        finally:
            for module in copied:
                if module.__name__ in cloudpickle.list_registry_pickle_by_value():
                    cloudpickle.unregister_pickle_by_value(module)
    return _parcels[simulator]


def compute_parcel(parcel: bytes, start: int, stop: int) -> Computed:
    return compute(_unpack(parcel), start, stop)


@functools.lru_cache(maxsize=8)
def _unpack(parcel: bytes) -> Simulator:
    try:
        recipe, names, proof = pickle.loads(parcel)
    except Exception as error:
        raise InputError(
            f"a worker cannot load the study ({describe_error(error)}). "
            "Install the same packages, in the same versions, for every worker."
        ) from None
    simulator: Simulator = recipe()
    simulator = simulator.only(names)
    for name, draws in _proof(simulator).items():
        if found := difference(proof[name], draws, 0, USERS_MARGIN):
            raise InputError(
                f"{name!r} is not the same in another process: {found.words('here', 'there')}. Numba "
                f"may have compiled {' or '.join(simulator.functions)} before a global value was "
                "changed: define it again. Or it reads a file, or a library, that differs there."
            )
    return simulator


def _proof(simulator: Simulator) -> dict[str, Draws]:
    """A copy of a function is compiled afresh, and need not do what the original does."""
    return simulator.run(0, 1) if simulator.functions else {}
