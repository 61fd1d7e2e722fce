"""The Explain tab: routes or ranked paths, what can be asked of them next, and a batch of pairs.

A question's `method` is "explain", between `from` and `to`, or "relate", between its `entities`.
"""

import base64
import json
from collections.abc import Iterator, Sequence

from flask import Blueprint, Response, stream_with_context
from werkzeug.exceptions import BadRequest

from jedipy import Explanation, JediError, KnowledgeGraph, Path, Relationship, Route, UsageError, browsing
from jedipy.internal import GraphInRun, read_text
from jedipy.model.run import Run
from jedipy.model.spelling import read_term
from jedipy.render.cells import delimited
from jedipy_webui.api.messages import (
    Json,
    TermList,
    failure_of,
    given,
    given_options,
    given_sources,
    given_texts,
    outcome,
)
from jedipy_webui.kept import Kept
from jedipy_webui.replies import whole_reply
from jedipy_webui.site import Hangup, current_site, graph_of, new_run

_PATHS_SENT = 1000
_MEMBERS_SENT = 200
_MOST_ENTITIES = 12
_COLUMNS = {"explain": browsing.PATH_COLUMNS, "relate": browsing.ROUTE_COLUMNS}

routes = Blueprint("explain", __name__)

# An explanation keeps the graph of its summary, so that regrouping reads no source.
_explanations: Kept[Explanation] = Kept(8)


@routes.post("/explain")
def explanation() -> Json:
    run, terms = new_run(), TermList()
    found = _explanations.put(_question(), _explain(run))
    if isinstance(found, Relationship):
        ends = found.entities
        paths = [_route_json(found, route, terms) for route in found.routes[:_PATHS_SENT]]
    else:
        ends = found.source, found.target
        paths = [_path_json(found, path, terms) for path in found.paths[:_PATHS_SENT]]
    return {
        "message": found.message,
        "ends": terms.places(ends),
        "total": len(found.paths),
        "paths": paths,
        "scores": found.scores[:_PATHS_SENT],
        "terms": terms.named_by(*given_sources()) if _method() == "explain" else terms.named(found.labels),
        **outcome(run),
    }


@routes.post("/explain/summary")
def summary() -> Json:
    run, terms = new_run(), TermList()
    types, predicates = ([read_term(term) for term in given_texts(name)] for name in ("types", "predicates"))
    made = GraphInRun(run).summary(_recall(run), types, predicates)
    return {
        "blocks": [
            {
                "members": terms.places(members[:_MEMBERS_SENT]),
                "size": len(members),
                "types": terms.places(kinds),
            }
            for members, kinds, _ in made.blocks
        ],
        "edges": [edge._asdict() | {"predicates": terms.places(edge.predicates)} for edge in made.edges],
        "sizes": {name: getattr(made, name)._asdict() for name in ("found", "pruned", "grouped")},
        "types": terms.counted(made.types),
        "predicates": terms.counted(made.predicates),
        "terms": terms.named(made.labels),
        **outcome(run),
    }


@routes.post("/explain/similar")
def similar() -> Json:
    """`path` is the index of the path whose pattern is wanted, or -1 for the whole explanation."""
    run, terms = new_run(), TermList()
    index, by_type = given("path", int), given("byType", bool, _method() == "relate")
    pairs = GraphInRun(run).similar_pairs(_recall(run), None if index < 0 else index, by_type=by_type)
    return {
        "query": pairs.query,
        "message": pairs.message,
        "rankedBy": pairs.ranked_by,
        "pairs": [[terms.place(source), terms.place(target), score] for source, target, score in pairs],
        "terms": terms.named(pairs.labels),
        **outcome(run),
    }


@routes.post("/explain/ndcg")
def ndcg() -> Json:
    run = new_run()
    return {"ndcg": GraphInRun(run).ndcg(_recall(run))}


@routes.post("/explain/export")
def export() -> Response:
    run, names, columns = new_run(), _entities(), _COLUMNS[_method()]
    done = browsing.Outcome(browsing.PairRow(1, names[0], names[-1], None), _recall(run), None)
    return whole_reply(delimited(_header(columns), browsing.csv_rows(done, columns)), "text/csv", run)


@routes.post("/explain/batch")
def batch() -> Response:
    """A line of JSON for the header, and one for each pair as it is done. The time-out is for each pair."""
    try:
        content = base64.b64decode(given("content", str), validate=True)
    except ValueError:
        raise BadRequest("The file's content is to be in base64.") from None
    name, site = given("name", str), current_site()
    rows = browsing.parse_pairs(read_text(browsing.InMemory(name, content)), name)
    graph = graph_of(*given_sources(), run=Run(None, site.limits, cancel=Hangup()))
    columns, outcomes = graph.each_pair(_method(), rows, site.timeout, **_options())

    def replies() -> Iterator[Json]:
        yield {"total": len(rows), "csv": "".join(delimited(_header(columns), []))}
        try:
            for done in outcomes:
                _, *lines = delimited((), browsing.csv_rows(done, columns))
                yield {"csv": "".join(lines), "line": done.row.line, "problem": done.problem}
        except JediError as error:
            yield failure_of(error)

    lines = (json.dumps(reply) + "\n" for reply in replies())
    return Response(stream_with_context(lines), mimetype="application/x-ndjson")


def _method() -> str:
    if (method := given("method", str, "explain")) not in _COLUMNS:
        raise BadRequest(f"The method is one of: {', '.join(_COLUMNS)}.")
    return method


def _options() -> Json:
    return given_options(getattr(KnowledgeGraph, _method()))


def _entities() -> list[str]:
    if _method() == "explain":
        return [given("from", str), given("to", str)]
    if not 2 <= len(names := given_texts("entities")) <= _MOST_ENTITIES:
        raise UsageError(f"Name from 2 to {_MOST_ENTITIES} entities.")
    return names


def _question() -> tuple[object, ...]:
    return _method(), tuple(given_sources()), tuple(_entities()), json.dumps(_options(), sort_keys=True)


def _explain(run: Run) -> Explanation:
    graph, names = graph_of(*given_sources(), run=run), _entities()
    return (
        graph.relate(*names, **_options()) if _method() == "relate" else graph.explain(*names, **_options())
    )


def _recall(run: Run) -> Explanation:
    return _explanations.get(_question(), lambda: _explain(run))


def _header(columns: Sequence[str]) -> list[str]:
    return [*browsing.CSV_HEADER[:4], *columns, browsing.CSV_HEADER[-1]]


def _path_json(found: Explanation, path: Path, terms: TermList) -> Json:
    several = len(given_texts("sources")) > 1
    return terms.path(path) | {"origins": [found.origins[edge] for edge in path.triples] if several else None}


def _route_json(found: Relationship, route: Route, terms: TermList) -> Json:
    """Its first path, and for each step all the predicates."""
    steps = [[(terms.place(predicate), backward) for predicate, backward in step] for step in route.steps]
    return _path_json(found, route.paths[0], terms) | {"steps": steps, "text": route.text}
