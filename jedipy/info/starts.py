"""Good first questions about a graph."""

from itertools import islice
from typing import NamedTuple

import numpy as np
from rdflib.term import Node

from jedipy.info.links import NOT_WALKED, best_of, commonest, costs_of, links_among, split_annotations
from jedipy.info.overview import telling_labels
from jedipy.info.pairs import telling_pairs
from jedipy.info.suggestion import Chain, suggest_chain
from jedipy.model.arrays import Ids, Mask, among, distinct
from jedipy.model.run import Run
from jedipy.sources.labels import is_opaque
from jedipy.sources.protocol import (
    ALL_PREDICATES,
    Frontier,
    Hops,
    Predicates,
    Reader,
    Source,
    Terms,
    all_hops,
)
from jedipy.sources.views import view_of
from jedipy.sources.views.choice import ViewName, fitting_view
from jedipy.sources.views.view import without_repeats

_EXAMPLES = 3
_FIRST_TRIPLES = 2_000
_SEEDS = 150
_MOST_EDGES = 100


class Starts(NamedTuple):
    view: ViewName
    costs: list[Node]
    """The annotations that can be a COST."""
    chain: Chain | None
    pairs: list[tuple[Node, Node]]
    """For `relate`."""
    predicates: list[Node]
    """For `equivalents`."""


def find_starts(source: Source, run: Run) -> Starts:
    """Of a remote source, it reads the first triples and the edges round a few of their nodes."""
    session = source.session(run)
    reader, terms = session.default_graph(), session.terms
    view = fitting_view(reader, session)
    edges, whole = (
        reader.scan_up_to(ALL_PREDICATES, _FIRST_TRIPLES)
        if source.remote
        else (reader.scan(ALL_PREDICATES), True)
    )
    if not whole:
        edges = _surroundings(reader, edges, view, run)
    stated, annotations = split_annotations(edges, terms)
    links = links_among(stated, view, reader, run, whole=whole)
    costs = costs_of(stated, annotations, reader, run) if whole else {}

    def are_named(nodes: Ids) -> Mask:
        labels = telling_labels(reader, terms.decode(nodes), None)
        return np.array([not is_opaque(*named) for named in labels.items()], np.bool_)

    pairs = [
        terms.decode(np.array(pair)) for pair in islice(telling_pairs(links, terms, are_named), _EXAMPLES)
    ]
    return Starts(
        view,
        list(costs),
        suggest_chain(links, view, costs, terms, run),
        [(one, other) for one, other in pairs],
        terms.decode(_most_repeated(links, terms)),
    )


def _surroundings(reader: Reader, first: Hops, view: ViewName, run: Run) -> Hops:
    """Two levels of edges, without those of hubs."""
    terms, found = reader.terms, []
    graph = view_of(reader, view, run)
    walked = Predicates(frozenset(terms.encode(NOT_WALKED).tolist()), negated=True)
    met = np.append(first.near, first.far)
    for _ in range(2):
        seeds = distinct(terms.encode(list(commonest(met, terms, _SEEDS))))
        seeds = seeds[graph.capped_degrees(seeds, ALL_PREDICATES, _MOST_EDGES + 1) <= _MOST_EDGES]
        leaving, arriving = graph.hops([Frontier(seeds, backward, walked) for backward in (False, True)])
        found += [leaving, arriving.flipped()]
        met = np.append(leaving.far, arriving.far)
    return without_repeats(all_hops(found))


def _most_repeated(links: Hops, terms: Terms) -> Ids:
    """The predicates whose pairs most often have another link too. These are likely to have equivalents."""
    ends = np.minimum(links.near, links.far) << 32 | np.maximum(links.near, links.far)
    ordered = np.sort(ends)
    twice = among(ends, distinct(ordered[1:][ordered[1:] == ordered[:-1]]))
    counts = np.bincount(links.predicate)
    repeated = np.bincount(links.predicate[twice], minlength=len(counts))
    scores = (repeated * (repeated / np.maximum(counts, 1)) ** 2).astype(np.int64)
    return best_of(np.flatnonzero(counts), scores if scores.any() else counts, terms, _EXAMPLES)
