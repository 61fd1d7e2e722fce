"""The triples that an overview is made from: all of a local graph, and a bounded part of a remote one."""

from contextlib import suppress
from typing import NamedTuple

import numpy as np
from rdflib.namespace import RDF
from rdflib.term import URIRef, Variable

from jedipy.model.arrays import NO_IDS, Ids
from jedipy.model.errors import EndpointError
from jedipy.sources.protocol import (
    ALL_PREDICATES,
    NO_HOPS,
    AnswersSparql,
    Hops,
    Reader,
    Session,
    Table,
    all_hops,
)
from jedipy.sources.views.choice import WIKIDATA, ViewName

MOST_COUNTED = 1_000_000
_COUNTED_FIRST = 90_000
_EVERY = "SELECT ?s ?p ?o WHERE { ?s ?p ?o }"
_WINDOWS = 5
_WINDOW = 2_000


class Sample(NamedTuple):
    edges: Hops
    classes: Ids
    """The object of each `rdf:type` triple; on Wikidata, of each `wdt:P31`."""
    whole: bool
    triples: int | None
    """In the graph; None if there are too many to count."""


def take_sample(reader: Reader, session: Session, view: ViewName, *, remote: bool) -> Sample:
    typing = URIRef(f"{WIKIDATA}prop/direct/P31") if view == "wikidata" else RDF.type
    is_a = int(reader.terms.encode([typing])[0])
    if isinstance(session, AnswersSparql):
        return _of_endpoint(reader, session, view, is_a)
    triples = sum(reader.predicate_counts().values()) if remote else None
    if triples is None or triples <= _WINDOWS * _WINDOW:
        edges = reader.scan(ALL_PREDICATES)
        return Sample(edges, edges.far[edges.predicate == is_a], True, len(edges.near))
    # Spark gives a few solutions first.
    first = next(reader.match([("s", "p", "o")], Table({}, 1)), None)
    typed = next(reader.match([("s", is_a, "o")], Table({}, 1)), None)
    edges = Hops(*(first.columns[name] for name in "spo")) if first else NO_HOPS
    return Sample(edges, typed.columns["o"] if typed else NO_IDS, False, triples)


def _of_endpoint(reader: Reader, endpoint: AnswersSparql, view: ViewName, is_a: int) -> Sample:
    def columns(query: str, names: str) -> list[Ids]:
        rows = list(endpoint.answer(query)["bindings"])
        return [reader.terms.encode([row[Variable(name)] for row in rows]) for name in names]

    def count(most: int) -> int:
        query = f"SELECT (COUNT(*) AS ?n) WHERE {{ {{ {_EVERY} LIMIT {most + 1} }} }}"
        return int(next(iter(endpoint.answer(query)["bindings"]))[Variable("n")])

    triples = count(most := min(_COUNTED_FIRST, MOST_COUNTED))
    # Wikidata has billions, and holds every second of its time against the client.
    if most < triples <= MOST_COUNTED and view != "wikidata":
        with suppress(EndpointError):
            triples, most = count(MOST_COUNTED), MOST_COUNTED
    if triples <= _WINDOWS * _WINDOW:
        edges = reader.scan(ALL_PREDICATES)
        return Sample(edges, edges.far[edges.predicate == is_a], True, len(edges.near))
    # A server's first triples are all alike, so the windows are spread out.
    starts = np.linspace(0, triples - _WINDOW, _WINDOWS, dtype=np.int64).tolist()
    edges = all_hops([Hops(*columns(f"{_EVERY} LIMIT {_WINDOW} OFFSET {start}", "spo")) for start in starts])
    (typing,) = reader.terms.spell(np.array([is_a]))
    (classes,) = columns(f"SELECT ?c WHERE {{ ?s {typing} ?c }} LIMIT {_WINDOW}", "c")
    return Sample(edges, classes, False, triples if triples <= most else None)
