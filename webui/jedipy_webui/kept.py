"""Values that a site works out once and keeps for a while."""

import threading
import time
from collections.abc import Callable, Hashable
from typing import Generic, TypeVar

T = TypeVar("T")

_SECONDS = 600


class Kept(Generic[T]):
    """The last `size` values made, each for ten minutes, since an endpoint's data can change."""

    def __init__(self, size: int) -> None:
        self._size = size
        self._values: dict[Hashable, tuple[float, T]] = {}
        self._lock = threading.Lock()

    def get(self, key: Hashable, make: Callable[[], T]) -> T:
        kept = self._values.get(key)
        if kept is not None and time.monotonic() - kept[0] < _SECONDS:
            return kept[1]
        return self.put(key, make())

    def put(self, key: Hashable, value: T) -> T:
        with self._lock:
            self._values.pop(key, None)
            self._values[key] = time.monotonic(), value
            if len(self._values) > self._size:
                del self._values[next(iter(self._values))]
        return value
