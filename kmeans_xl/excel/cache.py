"""Lets several formulas on the same data share one fit."""

import hashlib
import io
import pickle
from collections.abc import Callable
from typing import Generic, TypeVar

T = TypeVar("T")


def fingerprint(content: object) -> bytes:
    """Equal for equal content. Unlike a tuple's hash, it tells TRUE from 1."""
    buffer = io.BytesIO()
    pickler = pickle.Pickler(buffer)
    pickler.fast = True  # no memo, whose entries depend on which strings happen to be one object
    pickler.dump(content)
    return hashlib.sha256(buffer.getbuffer()).digest()


class Cache(Generic[T]):
    """Keeps the latest results, within a number of entries and a total size. The newest is always kept."""

    def __init__(self, most_entries: int, most_size: int) -> None:
        self._most_entries, self._most_size = most_entries, most_size
        self._entries: dict[bytes, tuple[T, int]] = {}

    def get(self, content: object, size: int, compute: Callable[[], T]) -> T:
        key = fingerprint(content)
        entry = self._entries.pop(key) if key in self._entries else (compute(), size)
        self._entries[key] = entry
        while len(self._entries) > 1 and self._is_too_full():
            del self._entries[next(iter(self._entries))]
        return entry[0]

    def _is_too_full(self) -> bool:
        total = sum(size for _, size in self._entries.values())
        return len(self._entries) > self._most_entries or total > self._most_size
