"""The `fea` command: arguments, exit status and progress."""

from __future__ import annotations

import contextlib
import os
import signal
import sys
from collections.abc import Sequence
from importlib import import_module
from types import FrameType

from fea.cli.arguments import parse_arguments
from fea.cli.console import prepare_streams, tell
from fea.errors import FeaError

_THREAD_SETTINGS = ("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS")
_INTERRUPTED, _PIPE_CLOSED = 130, 141


def main(argv: Sequence[str] | None = None) -> int:
    prepare_streams()
    # Several BLAS threads on a busy machine are many times slower than one, and change the last bits.
    if not any(name in os.environ for name in _THREAD_SETTINGS):
        os.environ.update(dict.fromkeys(_THREAD_SETTINGS, "1"))
    with contextlib.suppress(ValueError):  # only the main thread may set a handler
        signal.signal(signal.SIGTERM, _interrupt)
    try:
        status = _run(sys.argv[1:] if argv is None else argv)
        sys.stdout.flush()
    except KeyboardInterrupt:
        tell("fea: interrupted")
        return _INTERRUPTED
    except MemoryError:
        tell("fea: error: this model needs more memory than the machine has")
        return 3
    except OSError as fault:
        with contextlib.suppress(OSError, ValueError):  # or Python would try the same write again at exit
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        if isinstance(fault, BrokenPipeError):
            return _PIPE_CLOSED
        tell(f"fea: error: {fault.filename or 'cannot write the output'}: {fault.strerror or fault}")
        return 2
    return status


def _run(argv: Sequence[str]) -> int:
    try:
        arguments = parse_arguments(argv)
        return int(import_module(f"fea.cli.{arguments.command}").execute(arguments))
    except SystemExit as stop:  # from argparse
        return int(stop.code or 0)
    except FeaError as failure:
        tell(*failure.messages)
        return failure.status


def _interrupt(number: int, frame: FrameType | None) -> None:
    raise KeyboardInterrupt
