"""The sources of a `KnowledgeGraph` from opening to closing, and the run of each call on them."""

import threading
from collections.abc import Mapping
from typing import Self

from jedipy.eval.options import checked_limits
from jedipy.model.errors import UsageError
from jedipy.model.limits import Limits
from jedipy.model.run import Progress, Run
from jedipy.opening import stored_triples
from jedipy.render.terms import printable
from jedipy.sources.protocol import Source


class OpenSources:
    def __init__(
        self,
        sources: Mapping[str, Source],
        schema: Source | None,
        limits: Limits,
        progress: Progress | None,
        title: str = "",
    ) -> None:
        self._sources = sources
        self._schema = schema
        self._limits = limits
        self._progress = progress
        self._title = title
        self._closed = threading.Event()

    def close(self) -> None:
        """Stop the work under way and let go of the sources. An rdflib graph or a SparkSession stays open."""
        self._closed.set()
        sources, self._sources = self._sources, {}
        schema, self._schema = self._schema, None
        for source in [*sources.values(), *([] if schema is None else [schema])]:
            source.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_exception: object) -> None:
        self.close()

    def __repr__(self) -> str:
        sizes = [size for size in map(stored_triples, self._sources.values()) if size is not None]
        size = f", {sum(sizes):,} triple{'s' * (sum(sizes) != 1)}" if len(sizes) == len(self._sources) else ""
        state = ", closed" if self._closed.is_set() else size
        return f"<jedipy.KnowledgeGraph: {printable(self._title)}{state}>"

    def _run(self, timeout: float | None, limits: Limits | None) -> Run:
        run = _RunWhileOpen(timeout, checked_limits(limits) or self._limits, self._progress, self._closed)
        run.check()
        return run

    def _finish(self, run: Run) -> None:
        run.warn_if_inexact(stacklevel=4)

    def _only_source(self) -> Source:
        sources = self._sources
        if len(sources) != 1:
            raise UsageError(
                f"Only relate and explain join several sources ({', '.join(sources)}). "
                "Open one on its own for this."
                if sources
                else _CLOSED
            )
        return next(iter(sources.values()))


_CLOSED = "This KnowledgeGraph is closed. Use it, and the paths that it yields, inside its 'with' block."


class _RunWhileOpen(Run):
    """A run that closing the graph cancels."""

    def check(self) -> None:
        if self._cancel is not None and self._cancel.is_set():
            raise UsageError(_CLOSED)
        super().check()
