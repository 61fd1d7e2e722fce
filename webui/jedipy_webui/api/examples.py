"""Examples for each tab, so that the first visit shows something worth seeing."""

from collections.abc import Mapping

from flask import Blueprint
from rdflib.term import Node

from jedipy import EndpointError, LimitExceeded, QueryTimeout
from jedipy.browsing import DEPTH, Chain, Starts, cost_variable, find_starts, usable_prefixes
from jedipy.internal import GraphInRun
from jedipy.model.spelling import spell
from jedipy.render.terms import written
from jedipy_webui.api.messages import Json, given_source, labels_in, shown_label
from jedipy_webui.api.sample_examples import BUNDLED
from jedipy_webui.site import Hangup, graph_of, new_run
from jedipy_webui.sources import ServedSource

_SECONDS = 15
_NONE: Json = {"query": [], "relate": [], "explain": [], "equivalents": []}

routes = Blueprint("examples", __name__)


@routes.post("/examples")
def examples() -> Json:
    source = given_source()
    found: Json = source.kept.get("examples", lambda: _examples_of(source))
    return found


def starts_of(source: ServedSource) -> Starts | None:
    """A source that fails to give any is not asked again at each visit."""

    def find() -> Starts | None:
        graph = graph_of(source, run=new_run(at_most=_SECONDS))
        try:
            return find_starts(graph.sources[source.name], graph.run)
        except (QueryTimeout, LimitExceeded, EndpointError):
            if Hangup().is_set():
                raise
            return None

    starts: Starts | None = source.kept.get("starts", find)
    return starts


def _examples_of(source: ServedSource) -> Json:
    if (starts := starts_of(source)) is None:
        return _NONE
    graph = graph_of(source)
    reader = graph.reader()
    for marks, bundled in BUNDLED:
        if reader.has_nodes(reader.terms.encode(marks)).all():
            return bundled
    return _examples_from(starts, source, graph)


def _examples_from(starts: Starts, source: ServedSource, graph: GraphInRun) -> Json:
    chain = starts.chain
    if chain is None:
        return _NONE
    pairs = starts.pairs
    terms = [chain.start, chain.end, chain.cost, *chain.predicates, *starts.predicates, *sum(pairs, ())]
    labels = labels_in([source], (term for term in terms if term is not None))
    names = {term: shown_label(term, label) for term, label in labels.items()}
    titles = [f"{names[one]} and {names[other]}" for one, other in pairs]
    # Merely opening a tab should not set someone's endpoint to hard work.
    remote = graph.sources[source.name].remote
    view = {} if starts.view == "plain" else {"view": starts.view}
    effort = {"depth": 1, "sample_size": 100} if remote else {}
    queries = _queries(starts, chain, names, 2 if remote else DEPTH)
    return {
        "query": [{"title": title, "query": query} for title, query in queries.items()],
        "relate": [
            {"title": title, "entities": list(map(spell, pair))}
            for title, pair in zip(titles, pairs, strict=True)
        ],
        "explain": [
            {
                "title": title,
                "from": spell(one),
                "to": spell(other),
                "options": view | ({"max_length": 2} if remote else {}),
            }
            for title, (one, other) in zip(titles, pairs, strict=True)
        ],
        "equivalents": [
            {
                "title": names[predicate],
                "expression": written(predicate, usable_prefixes(graph.prefixes)),
                "options": {"rank": "overlap", "ignore": "rdf:type", **view, **effort},
            }
            for predicate in starts.predicates
        ],
    }


def _queries(starts: Starts, chain: Chain, names: Mapping[Node, str], longest: int) -> dict[str, str]:
    """By title. Simple mode can show them, and then gives them prefixes."""
    over = f" OVER jedi:{starts.view}" * (starts.view != "plain")
    span = f"from {names[chain.start]}" + ("" if chain.end is None else f" to {names[chain.end]}")
    first, *others = chain.predicates
    if chain.cost is None:
        title, via = (f"Paths {span}", "_") if others else (f"Chains of {names[first]} {span}", spell(first))
        # An ontology is deep and sparse.
        depth = 2 * DEPTH if starts.view == "owl" else DEPTH
        queries = {title: _query(chain.start, f"{via}{{1,{depth}}}->{over}", chain.end)}
    else:
        via = f"({'|'.join(map(spell, chain.predicates))})" if others else spell(first)
        rest = f"->{over} COST {spell(chain.cost)} AS {cost_variable(chain.cost)}"
        cheapest = _query(chain.start, f"CHEAPEST 5 {via}{rest}", chain.end, picks=False)
        queries = {
            f"The cheapest routes {span}, by {names[chain.cost]}": cheapest,
            f"Unlike routes {span}": _query(chain.start, f"{via}{{1,{DEPTH}}}{rest}", chain.end),
        }
    return queries | {
        f"Links between {names[one]} and {names[other]}": _query(
            one, f"(!a|^!a){{1,{longest}}}->{over}", other
        )
        for one, other in starts.pairs[-1:]
    }


def _query(start: Node, verb: str, end: Node | None, *, picks: bool = True) -> str:
    pattern = f"{spell(start)} {f'({verb})' if ' ' in verb else verb} {'?end' if end is None else spell(end)}"
    return f"SELECT * WHERE {{\n  {pattern} .\n}}" + "\nDIVERSIFY 5 LAMBDA 0.5" * picks
