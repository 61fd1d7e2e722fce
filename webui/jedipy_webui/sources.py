"""The sources that the page offers: those named at the start, and those that the operator opens in it."""

import re
import threading
from collections.abc import Collection, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from itertools import count
from typing import Any

from jedipy import KnowledgeGraph, UsageError
from jedipy_webui.kept import Kept


@dataclass(eq=False)
class ServedSource:
    name: str
    graph: KnowledgeGraph
    """It may hold other sources too."""
    messages: Sequence[str] = ()
    """What the loader said of it."""
    kept: Kept[Any] = field(default_factory=lambda: Kept(8))
    """Its overview, its examples and its completer."""


class OpenedSources:
    """They are the operator's alone, and last until they are closed or the server stops."""

    def __init__(self) -> None:
        self._sources: dict[str, ServedSource] = {}
        self._loading: set[str] = set()
        self._lock = threading.Lock()

    def all(self) -> dict[str, ServedSource]:
        with self._lock:
            return dict(self._sources)

    @contextmanager
    def free_name(self, wanted: str, taken: Collection[str]) -> Iterator[str]:
        """A name like the `wanted` one, which no other source gets meanwhile."""
        stem = re.sub(r"[^\w.-]+", "-", wanted).strip("-.")[:40] or "data"
        with self._lock:
            names = (stem if number == 1 else f"{stem}-{number}" for number in count(1))
            name = next(name for name in names if name not in {*taken, *self._sources, *self._loading})
            self._loading.add(name)
        try:
            yield name
        finally:
            with self._lock:
                self._loading.remove(name)

    def add(self, source: ServedSource) -> None:
        with self._lock:
            self._sources[source.name] = source

    def close(self, name: str) -> None:
        with self._lock:
            source = self._sources.pop(name, None)
        if source is None:
            raise UsageError(f"No source named {name[:80]!r} was opened in the page.")
        source.graph.close()
