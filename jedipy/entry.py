"""`jedipy.open` and `jedipy.sample`."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING

from jedipy.eval.options import checked_limits
from jedipy.graph import KnowledgeGraph
from jedipy.model.errors import UsageError
from jedipy.model.limits import Limits
from jedipy.model.run import Progress, Run
from jedipy.opening import (
    SAMPLES,
    Location,
    Openable,
    Parts,
    open_source,
    open_sources,
    parts_of,
    title_of,
)

if TYPE_CHECKING:
    from pyspark.sql import SparkSession


def open(
    *sources: Openable | Mapping[str, Openable],
    schema: Openable | None = None,
    prefixes: Mapping[str, str] | None = None,
    lenient: bool = False,
    columns: str | Sequence[str] | Mapping[str, str] | None = None,
    contexts: Mapping[str, Location] | None = None,
    spark: str | SparkSession | None = None,
    cache: str | None = None,
    limits: Limits | None = None,
    progress: Progress | None = None,
) -> KnowledgeGraph:
    """Open files or folders, a store, a SPARQL endpoint, an rdflib or networkx graph, or a data frame.

    Args:
        sources: One source, or several files and tables, which are merged. A mapping from names to
            sources opens them side by side, for `explain` to join by `owl:sameAs`.
        schema: RDFS files that guide `explain`. They are neither walked nor counted.
        prefixes: Prefixes that need no `PREFIX` line, besides those that the data declares.
        lenient: Skip the bad IRIs and lines of a file, and warn of how many there were.
        columns: What a table's columns are, where its header does not say: all of them in order, as in
            "subject,object,weight", or by their titles, as in {"subject": "drug", "object": "disease"}.
        contexts: A local file for the URL of each JSON-LD context, since loading fetches nothing.
        spark: A master URL or a SparkSession on which to search the store folder.
        cache: A `redis://` URL that caches what an endpoint or Spark returns.
        limits: The limits of every call that gives none of its own.
        progress: Called during long work with the activity, the amount done, and the total or None.
    """
    if not isinstance(prefixes, Mapping | None):
        raise UsageError(f"prefixes must map names to IRIs, as in {{'ex': 'http://e/'}}, not {prefixes!r}.")
    if not isinstance(contexts, Mapping | None):
        raise UsageError(
            f"contexts must map URLs to files, as in {{URL: 'context.jsonld'}}, not {contexts!r}."
        )
    run = Run(None, checked_limits(limits), progress)
    schemas = parts_of([] if schema is None else schema)
    guide = open_source(schemas, run, lenient=lenient, contexts=contexts) if schemas else None
    named = _by_name(sources)
    opened = open_sources(
        named,
        run,
        spark=spark,
        cache=cache,
        prefixes=prefixes,
        lenient=lenient,
        columns=columns,
        contexts=contexts,
    )
    is_named = len(sources) == 1 and isinstance(sources[0], Mapping)
    title = ", ".join(map(str, named)) if is_named else title_of(named["data"])
    return KnowledgeGraph(opened, guide, run.limits, progress, title)


def sample(name: str | None = None) -> KnowledgeGraph:
    """Open the bundled data: royal families under `:`, and films under `film:`.

    `sample("routes")` is a table of roads and ferries between made-up towns, with `:km` and `:minutes`.
    """
    if name not in (None, "routes"):
        raise UsageError(f"There is no sample {name!r}. There are sample() and sample('routes').")
    title = "sample" if name is None else f"sample-{name}"
    files, schema = SAMPLES[title]
    return open({title: files}, schema=schema)


def _by_name(sources: Sequence[Openable | Mapping[str, Openable]]) -> Mapping[str, Openable]:
    if len(sources) == 1 and isinstance(sources[0], Mapping):
        return {name: parts_of(what) for name, what in sources[0].items()} or {"data": []}
    return {"data": Parts(part for one in sources for part in parts_of(one))}
