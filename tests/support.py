"""Helpers that tests import."""

import os
from pathlib import Path

import pytest

SHARED = Path(__file__).resolve().parents[2] / "shared"


def require(found, reason):
    """Skip the test when something outside the project is absent, except in CI, where it must run."""
    if found:
        return
    if os.environ.get("CI"):
        pytest.fail(reason)
    pytest.skip(reason)
