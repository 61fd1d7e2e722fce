"""The edges that are worth walking, and the annotations that can be their costs."""

from collections.abc import Sequence

import numpy as np
from rdflib.namespace import OWL, RDF, RDFS
from rdflib.term import Node, URIRef

from jedipy.model.annotations import REIFIES, UNFOLDING
from jedipy.model.arrays import Ids, Mask, among, distinct
from jedipy.model.names import local_name
from jedipy.model.run import Run
from jedipy.sources.costs import AnnotationCosts
from jedipy.sources.protocol import ALL_PREDICATES, Hops, Reader, Terms
from jedipy.sources.views import view_of
from jedipy.sources.views.choice import WIKIDATA, ViewName

NOT_WALKED = (RDF.type, URIRef(f"{WIKIDATA}prop/direct/P31"), OWL.sameAs, OWL.disjointWith, RDFS.isDefinedBy)

_ABOUT_PROPERTIES = (RDFS.subPropertyOf, RDFS.domain, RDFS.range, OWL.inverseOf)
_ANNOTATIONS_TRIED = 6
_MOST_COSTED = 1_000_000


def split_annotations(edges: Hops, terms: Terms) -> tuple[Hops, Ids]:
    """The stated triples, and the predicate of each annotation. What unfolds a reifier is in neither."""
    unfolding = _have(edges, list(UNFOLDING), terms)
    annotating = np.isin(edges.near, edges.near[_have(edges, [REIFIES], terms)]) & ~unfolding
    return edges.take(~(unfolding | annotating)) if unfolding.any() else edges, edges.predicate[annotating]


def links_among(stated: Hops, view: ViewName, reader: Reader, run: Run, *, whole: bool) -> Hops:
    """The edges between two entities that say how they are related. Restrictions need the `whole` graph."""
    terms = reader.terms
    edges = view_of(reader, view, run).scan(ALL_PREDICATES) if whole and view == "owl" else stated
    kept = terms.are_iris(edges.near) & terms.are_iris(edges.far) & (edges.near != edges.far)
    kept &= ~_have(edges, NOT_WALKED, terms)
    if view == "owl":
        remarks = _have(edges, [RDF.type], terms) & (edges.far == terms.encode([OWL.AnnotationProperty])[0])
        kept &= ~(np.isin(edges.predicate, edges.near[remarks]) | _have(edges, _ABOUT_PROPERTIES, terms))
    elif view == "wikidata":
        predicates = np.flatnonzero(np.bincount(edges.predicate))
        direct = [spelling.startswith(f"<{WIKIDATA}prop/direct/") for spelling in terms.spell(predicates)]
        kept &= np.isin(edges.predicate, predicates[direct])
    return edges.take(kept)


def costs_of(stated: Hops, annotations: Ids, reader: Reader, run: Run) -> dict[Node, Ids]:
    """Each annotation that is a valid cost of all the triples of some predicates, with those predicates."""
    if not len(annotations) or len(stated.near) > _MOST_COSTED:
        return {}
    costs = {}
    names = [name for name in commonest(annotations, reader.terms, _ANNOTATIONS_TRIED) if not _is_id(name)]
    for name in names:
        run.check()
        lacking = np.isnan(AnnotationCosts(reader, URIRef(str(name)))(stated))
        predicates = distinct(stated.predicate)
        if len(covered := predicates[~among(predicates, distinct(stated.predicate[lacking]))]):
            costs[name] = covered
    return costs


def commonest(ids: Ids, terms: Terms, limit: int) -> dict[Node, int]:
    """Of the IRIs. Ties go by spelling, so that every source agrees."""
    counts = np.bincount(ids)
    used = np.flatnonzero(counts)
    best = best_of(used[terms.are_iris(used)], counts, terms, limit)
    return dict(zip(terms.decode(best), counts[best].tolist(), strict=True))


def best_of(ids: Ids, scores: Ids, terms: Terms, limit: int) -> Ids:
    """The distinct `ids` with the highest `scores[id]`, in order; ties go by spelling."""
    if len(ids) > limit:
        ids = ids[scores[ids] >= np.partition(scores[ids], -limit)[-limit]]
    ids = ids[terms.spelling_order(ids)]
    return ids[np.argsort(-scores[ids], kind="stable")[:limit]]


def _is_id(annotation: Node) -> bool:
    return local_name(str(annotation)).lower().rpartition("_")[2] in ("id", "key", "index")


def _have(edges: Hops, predicates: Sequence[Node], terms: Terms) -> Mask:
    return np.isin(edges.predicate, terms.encode(predicates))
