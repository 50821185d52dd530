"""The `kmeans-xl` command. Each command imports what it needs when it runs, to keep a cold start short."""

import importlib
import os
import signal
import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, nullcontext, suppress

from kmeans_xl.errors import KMeansError
from kmeans_xl.start_up import loading_libraries

FAULT = 1
MISTAKE = 2
INTERRUPTED = 130  # what a shell reports after Ctrl+C


def main(argv: Sequence[str] | None = None) -> int:
    """Run one command and return its exit code."""
    starting_up, loading = (_stopping_at_once, loading_libraries) if argv is None else (nullcontext, nullcontext)
    with starting_up():
        from kmeans_xl.cli import terminal
        from kmeans_xl.cli.arguments import parse
        from kmeans_xl.cli.memory import within_any_cap

        terminal.tolerate_any_encoding()
    try:
        flags = parse(sys.argv[1:] if argv is None else argv)
        module, _, function = flags.pop("run").partition(":")
        with within_any_cap():
            with starting_up(), loading():
                command = getattr(importlib.import_module(f"kmeans_xl.cli.{module}"), function)
            return command(**flags) or 0
    except KMeansError as error:
        terminal.complain(f"Error: {error}")
        return MISTAKE
    except MemoryError:
        terminal.complain("Error: This computer ran out of memory. Use fewer rows or columns.")
        return MISTAKE
    except KeyboardInterrupt:
        terminal.complain("Stopped.")
        return INTERRUPTED
    except Exception as error:
        from kmeans_xl.excel.bug_report import unexpected

        for line in unexpected(error):
            terminal.complain(line)
        return FAULT


@contextmanager
def _stopping_at_once() -> Iterator[None]:
    """Ctrl+C ends the process. Nothing needs cleaning up yet, and a library that is loading may fail in any way."""

    def stop(*_: object) -> None:
        try:
            os.write(2, b"Stopped.\n")
        finally:
            os._exit(INTERRUPTED)

    before = signal.getsignal(signal.SIGINT)
    if before is signal.default_int_handler:
        with suppress(ValueError):  # not the main thread
            signal.signal(signal.SIGINT, stop)
    try:
        yield
    finally:
        if signal.getsignal(signal.SIGINT) is stop:
            signal.signal(signal.SIGINT, before)
