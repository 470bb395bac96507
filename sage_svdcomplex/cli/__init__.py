"""The ``svdcomplex`` command. Results go to standard output, and all else to standard error."""

from __future__ import annotations

import atexit
import contextlib
import importlib
import os
import signal
import sys
import threading
import warnings
from collections.abc import Callable, Iterator, Sequence

DONE = 0
FAILED = 1
BAD_INPUT = 2
UNDECIDED = 3
INTERRUPTED = 130

_FILES = dict.fromkeys(["cohomology", "ext", "tor"], "derived")
"""Every other command has a file of its own name."""


def whole_process() -> int:
    """Run the command of this process, and return its exit code.

    The process then ends without taking Python's modules apart, which is a twentieth of a short
    run. Threads still end first, and so does all that is registered later to run at the exit.
    """
    codes: list[int] = []

    def leave() -> None:
        if codes == [DONE]:
            sys.stderr.flush()  # main has flushed the results
            os._exit(DONE)

    atexit.register(leave)
    codes.append(main())
    return codes[0]


def main(argv: Sequence[str] | None = None) -> int:
    """Run a command and return its exit code."""
    translate: Callable[[str], str] = str
    try:
        with _ctrl_c_postponed():
            from .arguments import parser
            from .dialect import translator

            arguments = parser().parse_args(argv)
            translate = translator(arguments)
            command = importlib.import_module(
                f".{_FILES.get(arguments.command, arguments.command)}", __name__
            )
            # This loads the bridge, which --help does not need.
            from ..macaulay2.errors import our_errors
        limit = getattr(arguments, "memory_limit", None)
        with warnings.catch_warnings(), our_errors(), _within(limit):
            warnings.showwarning = lambda message, *_, **__: _say(
                f"warning: {translate(str(message))}"
            )
            succeeded = command.run(arguments)
        sys.stdout.flush()
    except KeyboardInterrupt:
        # A thread that is still importing fails once Python begins to shut down.
        threading.excepthook = lambda _: None
        _say("interrupted")
        return INTERRUPTED
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return FAILED
    except Exception as error:
        code = _exit_code(error)
        if code is None:
            raise
        _say(translate(str(error)) or "out of memory")
        return code
    return DONE if succeeded else FAILED


def _within(gigabytes: float | None) -> contextlib.AbstractContextManager[object]:
    """One account of memory for reading, computing and saving. The job refuses a bad limit."""
    from ..macaulay2.account import one_account

    return one_account(1e9 * gigabytes) if gigabytes and gigabytes > 0 else contextlib.nullcontext()


@contextlib.contextmanager
def _ctrl_c_postponed() -> Iterator[None]:
    """In the middle of an import, Ctrl-C can be swallowed or turn into another error."""
    before = signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT})
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, before)


def _say(message: str) -> None:
    print(f"svdcomplex: {message}", file=sys.stderr)


def _exit_code(error: Exception) -> int | None:
    """None for an error that would be a fault of ours, and deserves its traceback."""
    from concurrent.futures import BrokenExecutor

    from m2bridge.errors import Macaulay2Error

    from ..runtime.errors import InputError, SVDComplexError, UndecidedRankError

    kinds = [
        (UndecidedRankError, UNDECIDED),
        (InputError, BAD_INPUT),
        ((SVDComplexError, Macaulay2Error, OSError, MemoryError, BrokenExecutor), FAILED),
    ]
    return next((code for kind, code in kinds if isinstance(error, kind)), None)  # type: ignore[arg-type]
