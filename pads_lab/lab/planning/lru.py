"""A cache of bounded size."""

from collections import OrderedDict
from collections.abc import Callable, Hashable
from typing import Generic, TypeVar

Value = TypeVar("Value")


class Lru(Generic[Value]):
    """Keeps the latest value, and as many before it as fit in `capacity`. Callers do their own locking."""

    def __init__(self, capacity: int, size_of: Callable[[Value], int]) -> None:
        self.capacity = capacity
        self._size_of = size_of
        self._entries: OrderedDict[Hashable, tuple[Value, int]] = OrderedDict()
        self.size = 0

    def __contains__(self, key: Hashable) -> bool:
        return key in self._entries

    def get(self, key: Hashable, make: Callable[[], Value]) -> Value:
        if key not in self._entries:
            self._trim(keep=0)  # a value that is too large alone must not live on beside the next
            value = make()
            self._entries[key] = value, self._size_of(value)
            self.size += self._entries[key][1]
            self._trim(keep=1)
        self._entries.move_to_end(key)
        return self._entries[key][0]

    def _trim(self, keep: int) -> None:
        while self.size > self.capacity and len(self._entries) > keep:
            self.size -= self._entries.popitem(last=False)[1][1]
