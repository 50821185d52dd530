"""How long jobs say where they are."""

from collections.abc import Callable

Progress = Callable[[str, float], None]
"""Called with the name of the current stage and the share of that stage that is done, from 0 to 1."""


def silent(stage: str, done: float) -> None:
    """The progress callback of callers who do not listen."""
