"""What the operator chose to serve, and the terms on which each request may use it."""

import math
import threading
import time
from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass, field
from functools import cached_property

from flask import current_app, request

from jedipy import KnowledgeGraph, Limits, UsageError
from jedipy.browsing import index_names
from jedipy.internal import GraphInRun
from jedipy.model.run import Run
from jedipy_webui.operator_key import is_operator
from jedipy_webui.sources import OpenedSources, ServedSource


@dataclass(frozen=True, kw_only=True)
class Site:
    graph: KnowledgeGraph
    """The sources that every visitor may use, with their schema."""
    timeout: float
    limits: Limits
    language: str | None
    reply_megabytes: int
    hosts: Collection[str]
    """The names that a request may call this server by, beside localhost and IP addresses."""
    origins: Collection[str]
    """The other sites whose pages may read /sparql; "*" is all."""
    key: str | None
    """The secret that lets the operator open data in the page; None if nobody may."""
    upload_megabytes: int
    opened: OpenedSources = field(default_factory=OpenedSources)

    @cached_property
    def public(self) -> Mapping[str, ServedSource]:
        return {name: ServedSource(name, self.graph) for name in GraphInRun(Run(), self.graph).sources}

    def sources(self) -> Mapping[str, ServedSource]:
        """Those that the current request may use."""
        return {**self.public, **self.opened.all()} if is_operator(self.key) else self.public

    def source(self, name: str | None) -> ServedSource:
        """The source of that name, or the first."""
        sources = self.sources()
        if name is None:
            return next(iter(sources.values()))
        if name not in sources:
            raise UsageError(f"No source is named {name[:80]!r}. Choose from: {', '.join(sources)}.")
        return sources[name]

    def index_names(self) -> None:
        index_names(GraphInRun(Run(), self.graph))

    @property
    def head_bytes(self) -> int:
        """Room for the longest query in a URL, and for the headers."""
        return 12 * self.limits.query_length + (256 << 10)

    @property
    def body_bytes(self) -> int:
        """Room for the longest query at twelve bytes a character, a file of pairs, or a part of an upload."""
        return max(12 * self.limits.query_length, 4 << 20)


def current_site() -> Site:
    site: Site = current_app.config["SITE"]
    return site


class Hangup(threading.Event):
    """Set once the current request's client has gone, or the clock has passed `give_up_at`."""

    def __init__(self) -> None:
        super().__init__()
        self.give_up_at = math.inf
        self._client_gone: Callable[[], bool] = request.environ.get("waitress.client_disconnected", bool)

    def is_set(self) -> bool:
        return self._client_gone() or time.monotonic() > self.give_up_at


def new_run(hangup: Hangup | None = None, *, at_most: float = math.inf) -> Run:
    """A run for the current request, which stops when nobody waits for it any longer."""
    site = current_site()
    return Run(min(site.timeout, at_most), site.limits, cancel=hangup or Hangup())


def graph_of(*sources: ServedSource, run: Run | None = None) -> GraphInRun:
    """These sources side by side, on the `run` given or on a new one."""
    whole = GraphInRun(run or new_run(), *(source.graph for source in sources))
    if closed := [source.name for source in sources if source.name not in whole.sources]:
        raise UsageError(f"The source {closed[0]} has been closed.")
    return whole.only(*(source.name for source in sources))
