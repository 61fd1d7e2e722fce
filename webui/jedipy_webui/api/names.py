"""Names of things for the page: completion, look-up and labels."""

from itertools import chain, zip_longest

from flask import Blueprint
from rdflib.term import Node, URIRef

from jedipy import UsageError
from jedipy.browsing import Completer, entity_named
from jedipy.model.names import fold
from jedipy_webui.api.examples import starts_of
from jedipy_webui.api.messages import (
    Json,
    given,
    given_source,
    given_sources,
    given_texts,
    labels_in,
    term_json,
)
from jedipy_webui.site import current_site, graph_of, new_run
from jedipy_webui.sources import ServedSource

_SUGGESTIONS = 10
_COMPLETION_SECONDS = 5

routes = Blueprint("names", __name__)


@routes.post("/complete")
def complete() -> Json:
    kind, text = given("kind", str), given("text", str)[:200]
    each = [_completions(source, kind, text).items() for source in given_sources()]
    found = dict(filter(None, chain.from_iterable(zip_longest(*each))))
    return {"terms": [term_json(*named) for named in found.items()][:_SUGGESTIONS]}


@routes.post("/resolve")
def resolve_name() -> Json:
    source, text = given_source(), given("text", str)
    if given("kind", str) == "predicate":
        term = _completer(source).predicate_named(graph_of(source), text)
    else:
        term = entity_named(graph_of(source), text, current_site().language)
    if not isinstance(term, URIRef):
        raise UsageError(f"'{text}' has no IRI, so a query cannot name it. Use a variable.")
    return term_json(term, labels_in([source], [term])[term])


@routes.post("/labels")
def label_iris() -> Json:
    found = labels_in([given_source()], map(URIRef, given_texts("iris")))
    return {"terms": [term_json(*named) for named in found.items()]}


def _completions(source: ServedSource, kind: str, text: str) -> dict[Node, str]:
    graph = graph_of(source, run=new_run(at_most=_COMPLETION_SECONDS))
    if kind == "cost" and (starts := starts_of(source)) and starts.costs:
        costs = labels_in([source], starts.costs)
        return {cost: label for cost, label in costs.items() if fold(text.rpartition(":")[2]) in fold(label)}
    if kind in ("predicate", "cost"):
        return _completer(source).predicates(graph, text)
    return _completer(source).terms(graph, text, nodes_only=kind == "entity")


def _completer(source: ServedSource) -> Completer:
    completer: Completer = source.kept.get("completer", lambda: Completer(current_site().language))
    return completer
