"""The `kmeans-xl` command. Each command imports what it needs when it runs, to keep a cold start short."""

import importlib
import sys
from collections.abc import Sequence

from kmeans_xl.cli import terminal
from kmeans_xl.cli.arguments import parse
from kmeans_xl.cli.memory import within_any_cap
from kmeans_xl.errors import KMeansError

MISTAKE = 2
INTERRUPTED = 130  # what a shell reports after Ctrl+C


def main(argv: Sequence[str] | None = None) -> int:
    """Run one command and return its exit code."""
    terminal.tolerate_any_encoding()
    try:
        flags = parse(sys.argv[1:] if argv is None else argv)
        module, _, function = flags.pop("run").partition(":")
        with within_any_cap():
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
