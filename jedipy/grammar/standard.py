"""A query without our extensions, as text for another engine."""

import re
from collections.abc import Collection, Iterator
from typing import NamedTuple

from rdflib.term import URIRef

from jedipy.grammar import tokens
from jedipy.grammar.machine import Syntax
from jedipy.grammar.terms import TermReader
from jedipy.grammar.tokens import Token
from jedipy.grammar.virtuoso import may_call_out
from jedipy.grammar.wikibase import AUTO_LANGUAGE, LABEL_SERVICE
from jedipy.model.path import JEDI

_PATHS = ("PathEltOrInverse", "PathSequence", "PathAlternative", "Negated")
# Where a match that is overlooked can add a solution, and not just lose one.
_NOT_MONOTONIC = (
    "OptionalGraphPattern",
    "MinusGraphPattern",
    "Builtin_EXISTS",
    "Builtin_NOTEXISTS",
    "SubSelect",
)


class Standard(NamedTuple):
    head: str
    tail: str
    """The self-contained text, cut after the `{` of its WHERE."""
    has_paths: bool
    paths_are_monotonic: bool
    prefers_wikibase: bool
    """It has something of Wikidata's query service, which no other engine may be sent."""
    needs_wikibase: bool
    """And that is more than the label service and hints, which our evaluator knows."""
    procedure: str | None
    """A name in it by which Virtuoso might reach beyond its data."""


def standard_form(terms: TermReader, node: Syntax, own_services: Collection[URIRef]) -> Standard | None:
    """None for a query with an extension."""
    if any(_is_extension(terms, part) for part, _ in _parts(node)):
        return None
    paths = [monotonic for part, monotonic in _parts(node) if part.kind in (*_PATHS, tokens.MODIFIER.kind)]
    where = node.get("where")
    cut = len(terms.text) if where is None or where.kind.startswith("Fake") else where.start
    head, tail = terms.prologue() + terms.text[node.start : cut], terms.text[cut:]
    # Some parsers undo these before they look for the end of a string or a comment, and would see more
    # than we did: a SERVICE, say.
    if re.search(r"\\[uU]", head + tail):
        return None
    return Standard(
        head,
        tail.replace(AUTO_LANGUAGE, "en") if LABEL_SERVICE in own_services else tail,
        has_paths=bool(paths),
        paths_are_monotonic=all(paths),
        prefers_wikibase=bool(own_services) or "hint" in terms.assumed_prefixes,
        needs_wikibase=any(service != LABEL_SERVICE for service in own_services),
        procedure=next(filter(may_call_out, _names(terms, node)), None),
    )


def _names(terms: TermReader, node: Syntax) -> Iterator[str]:
    """Each IRI, and what else another engine could read in its place: the text as written, and the base."""
    for part, _ in _parts(node):
        if isinstance(part, Token) and part.kind in (tokens.IRI.kind, tokens.NAME.kind):
            yield from (terms.iri(part), part.text)
            if terms.base and part.kind == tokens.IRI.kind and ":" not in part.text:
                yield from (terms.base, terms.base + part.text[1:-1])


def _parts(node: Syntax) -> Iterator[tuple[Syntax | Token, bool]]:
    """All within the node, each with whether it stands in a monotonic place."""
    waiting: list[tuple[object, bool]] = [(node, True)]
    while waiting:
        part, monotonic = waiting.pop()
        if isinstance(part, Syntax | Token):
            yield part, monotonic
        if isinstance(part, Syntax):
            waiting += [(inner, monotonic and part.kind not in _NOT_MONOTONIC) for inner in part.values()]
        elif isinstance(part, list):
            waiting += [(inner, monotonic) for inner in part]


def _is_extension(terms: TermReader, part: Syntax | Token) -> bool:
    if isinstance(part, Syntax):
        return part.kind in ("Counts", "Annotated", "ReifiedTriple")
    if part.kind in (tokens.IRI.kind, tokens.NAME.kind):
        return terms.iri(part).startswith(JEDI)
    return part.kind in (tokens.ARROW.kind, tokens.ANY_PREDICATE.kind)
