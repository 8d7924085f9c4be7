"""The second path: Numba compiles the function, and a kernel calls it on each lane's series."""

import math
import re
import warnings
from collections.abc import Callable, Mapping
from types import CellType, CodeType, FunctionType, ModuleType
from typing import Any

import numba
import numpy as np

from clio_kernels.formulas.generated import Generated
from clio_mc.core.fingerprint import is_own_file
from clio_mc.core.plan import Status
from clio_mc.formulas.program import UnsupportedError
from clio_mc.formulas.source import is_readable
from clio_mc.formulas.task import Compiled, Task

_NANOSECONDS_A_VALUE = 15.0
_kernels: dict[tuple[str, str], Generated | UnsupportedError] = {}

_EACH = """
def each(data, size, {parameters}):
    results = np.zeros((len(data), size))
    for i in range(len(data)):
        try:
            one({argument}, results[i], {parameters})
        except Exception:
            {on_failure}
    return results

def one(sample, results, {parameters}):
    end = 0.0 * sample[-1:].sum()
    returned = function({call})
"""
_STATISTIC = """
    to_lanes(each(from_lanes(series), len(out), {arguments}), out)"""
_PROCESS = """
    drawn = work.empty((integers[1], integers[0]))
    draw_shocks(stream, shocks, drawn)
    to_lanes(each(from_lanes(drawn), len(flat(series)), {arguments}), flat(series))"""


def by_numba(task: Task, returned: Any, fingerprint: str, is_plain: bool = False) -> Compiled:
    """`returned` is what the function gave on some sample.

    A function that `is_plain`, and not decorated, is one that the user has compiled. Numba may have
    frozen values in it that no fingerprint sees, so its kernel is not kept on disk.
    """
    integers, reals = [task.shape[0], task.width, task.length], list[float]()
    arguments, constants = {"length": "integers[2]"}, dict[str, Any]()

    def passed(value: Any) -> str:
        """Numbers are passed at run time, so that one compilation serves a grid."""
        name = f"a{len(arguments) + len(constants)}"
        if type(value) in (int, float):
            pool, label = (integers, "integers") if type(value) is int else (reals, "reals")
            arguments[name] = f"{label}[{len(pool)}]"
            pool.append(value)
        else:
            constants[name] = value
        return name

    call = ", ".join(["sample", *(f"{k}={passed(v)}" for k, v in task.keywords.items())])
    lines = _process_lines(task) if task.shocks else _statistic_lines(task, returned, passed)
    if not task.shocks and not is_plain:  # A series that has overflowed fails, whatever it gave.
        lines.append("results[0] += end")
    inner = _EACH.format(
        parameters=", ".join(arguments),
        argument="data[i]" if len(task.shape) == 2 else "data[i].reshape(-1)",
        on_failure="results[i] = np.nan" if task.shocks else f"results[i, -1] = {Status.RAISED:d}",
        call=call,
    ) + "".join(f"    {line}\n" for line in lines)
    body = (_PROCESS if task.shocks else _STATISTIC).format(arguments=", ".join(arguments.values()))
    text = f"def formula({task.signature}, integers: Integers, reals: Reals) -> None:{body}"
    fixed = [value.tolist() if hasattr(value, "tolist") else value for value in constants.values()]
    identity = repr((fingerprint, inner, fixed, np.__version__))
    if (text, identity) not in _kernels:
        mark = f"_{abs(hash(identity)):x}"
        scope = {"np": np, "__name__": __name__, **constants}
        scope["function"] = _jitted(task.function, mark, {})
        exec(inner, scope)
        scope["one"], scope["each"] = (_jit(scope[name], mark) for name in ("one", "each"))
        made = Generated(text, {"each": scope["each"]}, None if is_plain else identity)
        try:
            with warnings.catch_warnings():
                warnings.simplefilter("ignore")
                _kernels[text, identity] = made.compiled and made
        except Exception as error:  # Numba's errors have no one class.
            _kernels[text, identity] = _refusal(error)
    if isinstance(kernel := _kernels[text, identity], UnsupportedError):
        raise kernel
    bound = kernel.bind(*task.options, np.array(integers, np.int64), np.array(reals, float))
    return Compiled(
        bound, 20 * _NANOSECONDS_A_VALUE + _NANOSECONDS_A_VALUE * math.prod(task.shape), True
    )


def _statistic_lines(task: Task, returned: Any, passed: Callable[[Any], str]) -> list[str]:
    lines, start = [], 0
    for name, shape in task.results.items():
        value = f"returned[{name!r}]" if isinstance(returned, Mapping) else "returned"
        value += f".{name}" * hasattr(returned, "_asdict")
        first, start = passed(start), start + math.prod(shape)
        if not shape:
            lines.append(f"results[{first}] = {value}")
            continue
        sizes = "".join(f"{passed(size)}, " for size in shape)
        lines += [f"assert np.asarray({value}).shape == ({sizes})"]
        lines += [f"results[{first} : {passed(start)}] = np.asarray({value}).ravel()"]
    return lines


def _process_lines(task: Task) -> list[str]:
    return [
        "assert len(returned) == len(sample)",
        "results[:] = returned[-length:].T.ravel()",
        "results[length - 1 :: length] += 0.0 * results.sum()",
    ]


def _jit(function: Any, mark: str) -> Any:
    function.__qualname__ += mark  # Machine code is linked by name, and a function may be edited.
    return numba.njit(boundscheck=True, error_model="numpy", nogil=True)(function)


def _jitted(value: Any, mark: str, seen: dict[Any, Any], names: tuple[str, ...] = ()) -> Any:
    """`value` as compiled code must see it: with the helpers that it reaches compiled too."""
    if isinstance(value, ModuleType):
        if not (value.__name__.startswith("clio_mc") or is_own_file(vars(value).get("__file__"))):
            return value
        stand_in = ModuleType(value.__name__)
        for name in names:
            if hasattr(value, name):
                rest = tuple(other for other in names if other != name)
                setattr(stand_in, name, _jitted(getattr(value, name), mark, seen, rest))
        return stand_in
    if not is_readable(value):
        return value
    if value not in seen:
        code, scope = value.__code__, dict(value.__globals__)
        cells = tuple(CellType() for _ in code.co_freevars)
        clone = FunctionType(code, scope, None, value.__defaults__, cells)
        clone.__kwdefaults__ = value.__kwdefaults__
        seen[value], used = _jit(clone, mark), _names(code)
        scope |= {name: _jitted(scope[name], mark, seen, used) for name in used if name in scope}
        for cell, original in zip(cells, value.__closure__ or (), strict=True):
            cell.cell_contents = _jitted(original.cell_contents, mark, seen, used)
    return seen[value]


def _names(code: CodeType) -> tuple[str, ...]:
    inner = (name for c in code.co_consts if isinstance(c, CodeType) for name in _names(c))
    return tuple(dict.fromkeys((*code.co_names, *inner)))


def _refusal(error: Exception) -> UnsupportedError:
    """Numba's message quotes the line at fault, innermost first, and marks it with a caret."""
    message = re.sub(r"\x1b\[[0-9;]*m", "", str(error))
    refusal = UnsupportedError("something that Numba cannot compile")
    pattern = r'File "([^"<][^"]*|<ipython[^"]*)", line (\d+):\n(?:.*\n)*?(.*)\n *\^'
    for file, line, text in re.findall(pattern, message):
        if "clio_kernels" not in file and "clio_mc" not in file and is_own_file(file):
            refusal.place = file, int(line), text.strip()
            break
    refusal.__context__ = error
    return refusal
