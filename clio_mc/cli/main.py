"""Monte Carlo for non-stationary time series."""

import argparse
import contextlib
import importlib
import os
import pkgutil
import signal
import sys
import threading
from collections.abc import Sequence
from typing import Any, NoReturn

import clio_mc
from clio_mc.cli import commands
from clio_mc.core.errors import InputError, nearest, unknown
from clio_mc.typeset import console

BAD_INPUT, INTERRUPTED, TERMINATED = 2, 130, 143
_THREAD_COUNTS = ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS")


class _Terminated(KeyboardInterrupt):
    """SIGTERM, which is how a scheduler asks a job to stop."""


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise InputError(f"{message}. See `{self.prog} --help`.")


def main(arguments: Sequence[str] | None = None) -> int:
    """Without `arguments`, this is the whole program, and the process is its own to set up."""
    if arguments is not None:
        return _report_errors(list(arguments))
    for name in _THREAD_COUNTS:  # The workers fill the cores, and BLAS would only crowd them.
        os.environ.setdefault(name, "1")
    signal.signal(signal.SIGTERM, _terminate)
    status = _report_errors(sys.argv[1:])
    if status and _has_busy_worker():  # All is saved, and a slow function could take hours.
        with contextlib.suppress(OSError):
            sys.stdout.flush()
        os._exit(status)
    return status


def _terminate(_number: int, _frame: Any) -> NoReturn:
    raise _Terminated


def _has_busy_worker() -> bool:
    workers = [thread for thread in threading.enumerate() if thread.name.startswith("clio-mc")]
    for thread in workers:
        thread.join(1 / len(workers))
    return any(thread.is_alive() for thread in workers)


def _report_errors(arguments: list[str]) -> int:
    options = argparse.Namespace()
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):  # A legacy code page has no Greek.
            stream.reconfigure(errors=console.ERRORS)
    try:
        options = _parse(arguments)
        status: int = options.execute(options) or 0
        sys.stdout.flush()
        return status
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 0
    except KeyboardInterrupt as stop:
        advice = getattr(options, "after_interrupt", "")
        print(f"clio-mc: interrupted. {advice}".rstrip(), file=sys.stderr)
        return TERMINATED if isinstance(stop, _Terminated) else INTERRUPTED
    except InputError as error:
        message = str(error)
    except OSError as error:
        message = (
            f"{error.filename or 'a file'}: {error.strerror or error}. Check the path and the disk."
        )
    except MemoryError:
        message = (
            "out of memory. Use fewer workers, replications or variables, or a shorter length."
        )
    print(f"clio-mc: error: {message}", file=sys.stderr)
    return BAD_INPUT


def _parse(arguments: list[str]) -> argparse.Namespace:
    parser = _Parser(prog="clio-mc", description=__doc__, allow_abbrev=False)
    parser.add_argument("--version", action="version", version=f"clio-mc {clio_mc.__version__}")
    subparsers = parser.add_subparsers(title="commands", metavar="COMMAND")
    chosen = parser
    for found in pkgutil.iter_modules(commands.__path__):
        module = importlib.import_module(f"{commands.__name__}.{found.name}")
        name, about = found.name.replace("_", "-"), module.__doc__ or ""
        command = subparsers.add_parser(
            name, help=about.splitlines()[0], description=about, allow_abbrev=False
        )
        command.set_defaults(execute=module.execute)
        if arguments[:1] == [name]:
            module.configure(command, arguments[1:])
            chosen = command
    if not arguments:
        return argparse.Namespace(execute=lambda _options: parser.print_help())
    if chosen is parser and not arguments[0].startswith("-"):
        raise unknown("command", arguments[0], subparsers.choices)
    options, strays = parser.parse_known_args(arguments)
    if strays:
        guess = nearest(strays[0].partition("=")[0], chosen._option_string_actions)
        chosen.error(f"unexpected {strays[0]}" + (f" (did you mean {guess}?)" if guess else ""))
    return options
