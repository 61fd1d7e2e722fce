"""A node's types and facts, for the panel that opens on it and for growing the picture."""

from flask import Blueprint
from rdflib.namespace import RDF
from rdflib.term import Node

from jedipy import browsing
from jedipy.model.spelling import read_term, spell
from jedipy_webui.api.messages import Json, TermList, given, given_sources, given_texts
from jedipy_webui.site import current_site, graph_of

_VALUES_SHOWN = 8
_VALUES_ON_A_PAGE = 12

routes = Blueprint("facts", __name__)


@routes.post("/describe")
def describe() -> Json:
    sources, node, terms = given_sources(), read_term(given("term", str)), TermList()
    graph, view = graph_of(*sources), given("view", str, "plain")
    outgoing, incoming = (
        browsing.facts(graph, node, backward, view, current_site().language) for backward in (False, True)
    )
    return {
        "node": terms.place(node),
        "types": terms.places(outgoing.pop(RDF.type).fetched if RDF.type in outgoing else []),
        "outgoing": [_fact_json(*fact, terms) for fact in outgoing.items()],
        "incoming": [_fact_json(*fact, terms) for fact in incoming.items()],
        "terms": terms.named_by(*sources),
    }


@routes.post("/neighbours")
def neighbours() -> Json:
    """A page of the values of one of a node's facts."""
    sources, terms = given_sources(), TermList()
    node, predicate = (read_term(given(name, str)) for name in ("term", "predicate"))
    offset = max(0, given("page", int)) * _VALUES_ON_A_PAGE
    end = offset + _VALUES_ON_A_PAGE
    backward, view, language = given("backward", bool), given("view", str, "plain"), current_site().language
    values = browsing.neighbours(graph_of(*sources), node, predicate, backward, view, language, end + 1)
    return {
        "values": terms.places(values[offset:end]),
        "offset": offset,
        "more": len(values) > end,
        "terms": terms.named_by(*sources),
    }


@routes.post("/types")
def types() -> Json:
    """The type that each of some nodes is coloured by."""
    sources, terms = given_sources(), TermList()
    found = browsing.main_types(graph_of(*sources), list(map(read_term, given_texts("terms"))))
    return {
        "types": {spell(node): terms.place(kind) for node, kind in found.items()},
        "terms": terms.named_by(*sources),
    }


def _fact_json(predicate: Node, values: browsing.Values, terms: TermList) -> Json:
    shown = terms.places(values.fetched[:_VALUES_SHOWN])
    return {"predicate": terms.place(predicate), "values": shown, "total": values.total}
