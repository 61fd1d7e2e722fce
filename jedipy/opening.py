"""Turns what a user names (files, a store folder, a URL, a graph) into a source."""

from __future__ import annotations

import io
import os
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import ExitStack
from pathlib import Path
from typing import TYPE_CHECKING, Any, Protocol, TypeAlias, Unpack
from urllib.parse import urlsplit

from rdflib import Graph

from jedipy.formats.packing import InMemory, name_of
from jedipy.model.annotations import UNFOLDING
from jedipy.model.errors import UsageError
from jedipy.model.run import Run
from jedipy.model.spelling import spell
from jedipy.sources.presets import preset
from jedipy.sources.protocol import Session, Source

if TYPE_CHECKING:
    from pyspark.sql import SparkSession

    from jedipy.sources.endpoint import Endpoint
    from jedipy.sources.store.loading import Reading

Location: TypeAlias = str | os.PathLike[str]
Openable: TypeAlias = "Location | InMemory | Endpoint | Graph | Iterable[Any] | ArrowStream"

SAMPLE_FOLDER = Path(__file__).parent / "data"
SAMPLE_FILES = (SAMPLE_FOLDER / "royals.ttl", SAMPLE_FOLDER / "films.ttl", SAMPLE_FOLDER / "places.ttl")
SAMPLE_SCHEMA = SAMPLE_FOLDER / "schema.ttl"
SAMPLES: Mapping[str, tuple[Sequence[Path], Sequence[Path]]] = {
    "sample": (SAMPLE_FILES, [SAMPLE_SCHEMA]),
    "sample-routes": ([SAMPLE_FOLDER / "routes.csv"], []),
}
"""The files of each bundled source, and those of its schema."""

_URL = re.compile(r"https?://", re.IGNORECASE)
_BARE_URL = re.compile(r"(?:localhost|[\w-]+(?:\.[\w-]+)+)(?::\d+)?/(?:.*/)?(?:sparql|query)/?")
_PREFIX = re.compile(r"(?:[^\W\d_](?:[\w.-]*[\w-])?)?")
_NAMESPACE = re.compile(r'[A-Za-z][A-Za-z0-9+.-]*:[^\x00-\x20<>"{}|^`\\]*')


class Parts(list[Any]):
    """The things that make one source. Unlike a plain list, it is never taken for a list of triples."""


class ArrowStream(Protocol):
    """A table of Arrow's or Polars'. A pandas table and a networkx graph are iterable."""

    def __arrow_c_stream__(self, requested_schema: Any = None) -> object: ...


# Each kind of source is imported when it is first opened: most runs need one, and some load slowly.


def open_source(
    what: Openable,
    run: Run,
    *,
    spark: str | SparkSession | None = None,
    cache: str | None = None,
    **reading: Unpack[Reading],
) -> Source:
    """Files and tables are merged into one; an rdflib graph, a store or an endpoint stands alone."""
    parts = [preset(part) or part for part in _parts(what)]
    if not parts:
        raise UsageError("Name something to open: files, a store folder, an endpoint's URL or a graph.")
    if spark is not None:
        return _open_on_spark(parts, spark, cache)
    if all(map(_is_loaded, parts)):
        from jedipy.sources.store import load_files

        _refuse_bare_urls(parts)
        return load_files(parts, run, **reading)
    if len(parts) > 1:
        raise UsageError(
            "Only files can be merged into one source. Open a store, an endpoint or a graph on its own, "
            "or give each source a name: jedipy.open({'a': first, 'b': second})."
        )
    return _open_alone(parts[0], cache)


def open_sources(
    named: Mapping[str, Openable],
    run: Run,
    *,
    spark: str | SparkSession | None = None,
    cache: str | None = None,
    **reading: Unpack[Reading],
) -> dict[str, Source]:
    """Open all of them or none. Among several, `spark` is meant for those that are store folders."""
    extra = reading["prefixes"] = checked_prefixes(reading.get("prefixes") or {})
    sources = {}
    with ExitStack() as undo:
        for name, what in named.items():
            on_spark = len(named) == 1 or _spark_folder(_parts(what)) is not None
            sources[name] = open_source(what, run, spark=spark if on_spark else None, cache=cache, **reading)
            undo.callback(sources[name].close)
        undo.pop_all()
    return {name: _WithPrefixes(source, extra) for name, source in sources.items()} if extra else sources


def is_url(location: Location) -> bool:
    return isinstance(location, str) and _URL.match(location) is not None


def endpoint_at(location: str, **settings: Any) -> Endpoint | None:
    """With these settings, the endpoint at a URL or the service of a name such as "wikidata"."""
    if not is_url(location):
        return preset(location, **settings)
    from jedipy.sources.endpoint import Endpoint

    return Endpoint(location, **settings)


def stands_alone(location: Location) -> bool:
    """Whether this is an endpoint or a store's folder, which cannot be merged with files."""
    if not os.path.isdir(location):
        return is_url(location) or preset(location) is not None
    from jedipy.sources.store.manifest import may_hold_store

    try:
        return may_hold_store(os.listdir(location))
    except OSError:
        return True


def parts_of(what: object) -> Parts:
    """The things in a collection of them. A collection of triples is one thing."""
    if isinstance(what, Parts):
        return what
    if not isinstance(what, list | tuple | set | frozenset | Iterator) or isinstance(what, io.IOBase):
        return Parts([what])
    items = list(what)
    return Parts([items] if items and isinstance(items[0], list | tuple) else items)


def title_of(what: Openable) -> str:
    """A few words for what was opened. Of a URL only the host, since the rest may hold a secret."""
    titles = list(map(_title, _parts(what)))
    return ", ".join(titles if len(titles) <= 3 else [*titles[:2], f"{len(titles) - 2:,} more"])


def stored_triples(source: Source) -> int | None:
    """How many triples it has, where that is known without asking."""
    from jedipy.sources.store import Store, predicate_counts

    inner = source.source if isinstance(source, _WithPrefixes) else source
    return stated_triples(predicate_counts(inner)) if isinstance(inner, Store) else None


def stated_triples(predicates: Mapping[str, int]) -> int:
    """From counts by the spelling of a predicate, without the triples that only unfold a reifier."""
    return sum(predicates.values()) - sum(predicates.get(spell(predicate), 0) for predicate in UNFOLDING)


def _title(part: Any) -> str:
    if isinstance(part, str | os.PathLike | InMemory) and not (isinstance(part, str) and is_url(part)):
        return os.path.basename(name_of(part).rstrip("/" + os.sep))
    if isinstance(part, Graph) or _is_loaded(part):
        from jedipy.sources.store.loading import value_name

        return value_name(part)
    return f"the endpoint at {urlsplit(part if isinstance(part, str) else part.url).hostname}"


def _is_loaded(part: object) -> bool:
    """Whether it is read into the embedded store."""
    if isinstance(part, str | os.PathLike):
        return not stands_alone(part)
    if isinstance(part, Graph):
        return False
    packages = {kind.__module__.partition(".")[0] for kind in type(part).__mro__}
    return (
        isinstance(part, InMemory | list)
        or hasattr(part, "__arrow_c_stream__")
        or not packages.isdisjoint(("networkx", "pandas"))
    )


class _WithPrefixes:
    """A source with prefixes that its data does not declare: N-Triples and endpoints have none."""

    def __init__(self, source: Source, extra: Mapping[str, str]) -> None:
        self.source = source
        self.view = getattr(source, "view", None)
        self._extra = extra

    @property
    def prefixes(self) -> Mapping[str, str]:
        return {**self.source.prefixes, **self._extra}

    @property
    def remote(self) -> bool:
        return self.source.remote

    def session(self, run: Run) -> Session:
        return self.source.session(run)

    def close(self) -> None:
        self.source.close()


def checked_prefixes(prefixes: Mapping[str, str]) -> dict[str, str]:
    checked = {str(prefix).removesuffix(":"): str(iri).strip("<>") for prefix, iri in prefixes.items()}
    for prefix, iri in checked.items():
        if not (_PREFIX.fullmatch(prefix) and _NAMESPACE.fullmatch(iri)):
            raise UsageError(
                f"A prefix is a name for the start of an IRI, such as ex for http://example.org/, "
                f"and not {prefix!r} for {iri!r}."
            )
    return checked


def _refuse_bare_urls(parts: Sequence[object]) -> None:
    for file in (str(part) for part in parts if isinstance(part, str | os.PathLike)):
        if _BARE_URL.fullmatch(file) and not os.path.exists(file):
            raise UsageError(f"There is no file {file}. For an endpoint, put https:// or http:// before it.")


def _open_alone(what: object, cache: str | None) -> Source:
    if isinstance(what, Graph):
        from jedipy.sources.rdflib_graph import GraphSource

        return GraphSource(what)
    if isinstance(what, str | os.PathLike) and not is_url(what):
        from jedipy.sources.store import open_store

        return open_store(what)
    from jedipy.sources.endpoint import Endpoint, EndpointSource
    from jedipy.sources.endpoint.settings import with_environment

    if isinstance(what, str | Endpoint):
        return EndpointSource(with_environment(Endpoint(what) if isinstance(what, str) else what), cache)
    raise UsageError(
        f"Cannot open a value of type {type(what).__name__}. Give the path of a file or a folder, an "
        "endpoint's URL, a jedipy.Endpoint, an rdflib or networkx graph, a data frame, or a list of triples."
    )


def _open_on_spark(parts: Sequence[object], spark: str | SparkSession, cache: str | None) -> Source:
    folder = _spark_folder(parts)
    if folder is None:
        raise UsageError("Spark searches one store folder. Build it first: jedipy index FILE... -o FOLDER")
    from jedipy.sources.spark import SparkSource

    return SparkSource(folder, spark, cache)


def _spark_folder(parts: Sequence[object]) -> Location | None:
    """The one location here, if it could be a store. It may lie where only Spark can see it."""
    if len(parts) != 1 or not isinstance(parts[0], str | os.PathLike):
        return None
    return (
        None
        if is_url(parts[0]) or preset(parts[0]) or os.path.isfile(parts[0]) or parts[0] == "-"
        else parts[0]
    )


def _parts(what: Openable) -> list[object]:
    return [_at_home(part) if isinstance(part, str) else part for part in parts_of(what)]


def _at_home(path: str) -> str:
    return path if os.path.lexists(path) else os.path.expanduser(path)
