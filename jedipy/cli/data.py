"""The sources that `-d` names, and their opening."""

from __future__ import annotations

import os
import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any
from urllib.parse import urlsplit

import click

import jedipy
from jedipy.cli.progress import progress_bar
from jedipy.internal import SAMPLES, GraphInRun, endpoint_at, stands_alone
from jedipy.model.errors import UsageError
from jedipy.model.limits import Limits
from jedipy.model.run import Run

SAMPLE = "sample"

_NAMED_SOURCE = re.compile(r"([\w.-]+)=(.*)", re.DOTALL)


@dataclass(kw_only=True)
class Data:
    """What the shared options say. The sources that it opens are closed when the command ends."""

    named: Sequence[str]
    schema_files: Sequence[str] | None
    """None for a command that has no use for a schema."""
    prefixes: dict[str, str]
    lenient: bool
    columns: str | None
    contexts: dict[str, str]
    spark: str | None
    cache: str | None
    timeout: float | None
    limit_changes: dict[str, int]
    endpoint_settings: dict[str, Any] = field(repr=False)

    @property
    def limits(self) -> Limits:
        return Limits(**self.limit_changes)

    @property
    def reads_standard_input(self) -> bool:
        return "-" in [*self._locations(), *(self.schema_files or ())]

    def run(self) -> Run:
        """Start the clock."""
        return Run(self.timeout, self.limits, progress_bar())

    def start(self, *, one_source: bool = False) -> GraphInRun:
        """Open the data, and then start the clock."""
        if one_source and len(names := list(_grouped(self.named))) > 1:
            raise UsageError(
                f"This command takes one source, and -d gives {len(names)}: {', '.join(names)}. Files "
                "without a NAME= are merged; an endpoint or a store is a source of its own."
            )
        graph = self.graph()
        return GraphInRun(self.run(), graph)

    def graph(self) -> jedipy.KnowledgeGraph:
        """All the sources, by their names, with the schema."""
        if not self.named:
            raise UsageError(
                "Name the data with -d: a file, a folder, a store or an endpoint's URL. "
                f"To try the bundled data, use -d {SAMPLE}."
            )
        graph = jedipy.open(
            {name: self._openable(name, parts) for name, parts in _grouped(self.named).items()},
            schema=None if self.schema_files is None else self.schema_files or self._bundled_schema(),
            prefixes=self.prefixes,
            lenient=self.lenient,
            columns=self.columns,
            contexts=self.contexts,
            spark=self.spark,
            cache=self.cache,
            limits=self.limits,
            progress=progress_bar(),
        )
        return click.get_current_context().with_resource(graph)

    def _locations(self) -> list[str]:
        return [location for _, location in map(_split_name, self.named)]

    def _bundled_schema(self) -> list[Path]:
        return [file for location in dict.fromkeys(self._locations()) for file in _bundled(location)[1]]

    def _openable(self, name: str, parts: list[str]) -> jedipy.Endpoint | list[Path | str]:
        if len(parts) > 1 and any(map(stands_alone, parts)):
            raise UsageError(f"Only files can share the name {name}: an endpoint or a store needs its own.")
        endpoint = endpoint_at(parts[0], **self.endpoint_settings)
        return endpoint or [file for part in parts for file in _bundled(part)[0] or [part]]


def _split_name(argument: str) -> tuple[str | None, str]:
    match = _NAMED_SOURCE.fullmatch(argument)
    return (match[1], match[2]) if match and not os.path.exists(argument) else (None, argument)


def _bundled(location: str) -> tuple[Sequence[Path | str], Sequence[Path]]:
    """The files and the schema of a sample, unless a file has its name."""
    return SAMPLES[location] if location in SAMPLES and not os.path.exists(location) else ((), ())


def _grouped(arguments: Sequence[str]) -> dict[str, list[str]]:
    """The locations of each source by its name, in the order given. Unnamed files make one source."""
    pairs = [_split_name(argument) for argument in arguments]
    given = {name for name, _ in pairs}
    groups: dict[str, list[str]] = {}
    name_of_files = None
    for name, location in pairs:
        if not location:
            raise UsageError("-d needs a file, a store folder or an endpoint's URL, and was given nothing.")
        if name is None and stands_alone(location):
            name = _free_name(location, {*given, *groups})
        elif name is None:
            name = name_of_files = name_of_files or _free_name(location, {*given, *groups})
        groups.setdefault(name, []).append(location)
    return groups


def _free_name(location: str, taken: set[str | None]) -> str:
    if "://" in location and (endpoint := endpoint_at(location)):
        stem = urlsplit(endpoint.url).hostname or ""
    else:
        stem = (
            "stdin" if location == "-" else Path(os.path.abspath(location)).name.partition(".")[0] or "data"
        )
    return next(name for name in [stem, *(f"{stem}-{n + 2}" for n in range(len(taken)))] if name not in taken)
