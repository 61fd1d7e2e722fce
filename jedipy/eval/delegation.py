"""A standard query goes whole to a source that has a SPARQL engine of its own."""

from typing import Any

from rdflib.term import Node, URIRef

from jedipy.eval.context import Evaluation
from jedipy.grammar.algebra import Filter, Query, Triple, Var
from jedipy.model.errors import EndpointError, UsageError
from jedipy.model.spelling import spell
from jedipy.sources.protocol import AnswersSparql

_WHOLE = "the whole query goes to the source"


def delegate(query: Query, evaluation: Evaluation) -> dict[str, Any] | None:
    """The source's own answer, or None where we have to evaluate the query.

    Servers get property paths wrong, most often by losing matches. So but for Wikidata's, for which such
    queries are written, a server's answer to one stands only where a lost match cannot matter.
    """
    options, session = evaluation.options, evaluation.session
    if not evaluation.remote or not isinstance(session, AnswersSparql):
        return None
    standard = query.standard()
    if standard is None or options.default_graphs or options.named_graphs:
        return None
    if options.from_visitor and standard.procedure:
        raise UsageError(
            f"{standard.procedure} is turned off, because Virtuoso's own functions can reach any address on "
            "the network. Those for text search, geometry, strings, dates and numbers are allowed."
        )
    if query.has_service and not standard.needs_wikibase:
        return None
    bindings = {Var(str(name).lstrip("?$")): term for name, term in options.bindings.items()}
    if bindings and (not standard.tail or not _values_can_bind(query, bindings)):
        return None
    on_wikibase = (standard.has_paths or standard.prefers_wikibase) and session.has_wikibase_services()
    doubtful = standard.has_paths and not on_wikibase
    if standard.prefers_wikibase and not on_wikibase:
        return None
    if doubtful and not (standard.paths_are_monotonic and _takes_any_few(query)):
        return None
    values = "".join(f"VALUES ?{name} {{ {spell(term)} }} " for name, term in bindings.items())
    try:
        reply = session.answer(standard.head + values + standard.tail, len(query.template))
        if doubtful and not _is_full(query, reply):
            return None
    except EndpointError as error:
        # Our own search asks in small steps, which a server may manage where it fails at the whole.
        if standard.has_paths and not standard.needs_wikibase and getattr(error, "heavy", True):
            return None
        raise
    evaluation.run.note(_WHOLE)
    return reply


def _values_can_bind(query: Query, bindings: dict[Var, Node]) -> bool:
    """Whether VALUES at the start of the WHERE clause means the same as binding throughout the query."""
    where = query.select.where
    flat = all(isinstance(part, Triple | Filter) for part in (*where.steps, *where.filters))
    # Servers differ over literals and escapes in VALUES; the source's own `match` knows how to write those.
    plain = all(isinstance(term, URIRef) and "\\" not in spell(term) for term in bindings.values())
    return flat and plain and bindings.keys() <= where.scope.certain


def _takes_any_few(query: Query) -> bool:
    """Whether any solutions will do, so long as there are enough."""
    select = query.select
    bounded = query.form == "ASK" or (query.form != "DESCRIBE" and select.limit is not None)
    return bounded and select.keys is None and not select.order and not select.offset


def _is_full(query: Query, reply: dict[str, Any]) -> bool:
    """Whether it has all that was asked for, and no row twice, which a faulty path would give."""
    if query.form == "ASK":
        return bool(reply["askAnswer"])
    if query.form == "CONSTRUCT":
        return len(reply["graph"]) == (query.select.limit or 0) * len(query.template)
    reply["bindings"] = rows = list(reply["bindings"])
    return len({frozenset(row.items()) for row in rows}) == query.select.limit
