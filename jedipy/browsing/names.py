"""Labels, and names that are being typed."""

from collections.abc import Iterable
from difflib import get_close_matches
from itertools import compress, islice

import numpy as np
from rdflib.term import Literal, Node

from jedipy.info.overview import telling_labels
from jedipy.internal import GraphInRun
from jedipy.model.errors import EndpointError, LimitExceeded, QueryTimeout, UsageError
from jedipy.model.names import BUILT_IN_PREFIXES, fold, local_name
from jedipy.model.prefixes import WELL_KNOWN
from jedipy.relate.naming import plain_predicates
from jedipy.sources import entities, suggestions
from jedipy.sources.labels import NAMING, bare_name
from jedipy.sources.name_index import NameIndex, find_names, folded
from jedipy.sources.protocol import ALL_PREDICATES, NameMatch, Predicates, Reader, RemoteNames

_OFFERED = 10
_MOST_CODES = 200_000
_LONGEST_CODE = 80

Vocabulary = list[tuple[Node, str, tuple[str, str]]]
"""Each predicate with its label, and its folded label and local name; the commonest first."""


def labels(graph: GraphInRun, terms: Iterable[Node], language: str | None) -> dict[Node, str]:
    """From the first source that has one."""
    found: dict[Node, str] = {}
    wanted = list(terms)
    for name in graph.sources:
        found |= telling_labels(graph.only(name).reader(), wanted, language)
        wanted = [term for term in wanted if found[term] == bare_name(term)]
    return found


def entity_named(graph: GraphInRun, text: str, language: str | None) -> Node:
    return entities.resolve(graph.reader(), text, graph.prefixes, language)


def index_names(graph: GraphInRun) -> None:
    """A local source indexes its names when first asked, which nobody should wait for at a keystroke."""
    for name, source in graph.sources.items():
        if not source.remote:
            graph.only(name).reader().find_names("a", 1)


class Completer:
    """For one source, whose predicates and codes it keeps."""

    def __init__(self, language: str | None) -> None:
        self._language = language
        self._vocabulary: Vocabulary | None = None
        self._too_large = False
        self._codes: NameIndex | None = None

    def terms(self, graph: GraphInRun, text: str, *, nodes_only: bool) -> dict[Node, str]:
        """Entities, and unless `nodes_only` predicates, with their labels."""
        reader, name, language = graph.reader(), _without_prefix(text, graph), self._language
        nodes = suggestions.complete(reader, name, _OFFERED, language)
        if not any(source.remote for source in graph.sources.values()):
            coded = self._by_code(reader, name, NameMatch.NAME), self._by_code(reader, name, NameMatch.PART)
            # What is called so by a label stays first.
            called = set(reader.terms.decode(reader.find_names(name, _OFFERED, NameMatch.NAME)))
            nodes = list(dict.fromkeys([*filter(called.__contains__, nodes), *coded[0], *nodes, *coded[1]]))
            nodes = nodes or suggestions.suggest(reader, name, _OFFERED, language)
        if nodes_only:
            nodes = list(compress(nodes, reader.has_nodes(reader.terms.encode(nodes))))
        return telling_labels(reader, nodes[:_OFFERED], language)

    def predicates(self, graph: GraphInRun, text: str) -> dict[Node, str]:
        """Whole matches first, then those at the start, then the rest; else those that are like it."""
        reader, name = graph.reader(), _without_prefix(text, graph)
        vocabulary = self._predicates(graph, name)
        if vocabulary is None:
            found = reader.terms.decode(reader.find_names(name, _OFFERED)) if name else []
            return entities.labels(reader, found, self._language)
        wanted = fold(name)
        entries = [entry for entry in vocabulary if any(wanted in name for name in entry[2])]
        entries.sort(
            key=lambda entry: min((name != wanted, not name.startswith(wanted)) for name in entry[2])
        )
        if not entries:
            by_name = {name: entry for entry in reversed(vocabulary) for name in entry[2]}
            entries = [by_name[name] for name in get_close_matches(wanted[:200], by_name, _OFFERED)]
        return {predicate: label for predicate, label, _ in islice(entries, _OFFERED)}

    def predicate_named(self, graph: GraphInRun, text: str) -> Node:
        alike, wanted = self.predicates(graph, text), fold(_without_prefix(text, graph))
        exact = [
            term for term, label in alike.items() if wanted in (fold(label), fold(local_name(str(term))))
        ]
        exact = plain_predicates(exact)
        if len(exact) == 1:
            return exact[0]
        if exact:
            raise UsageError(
                f"'{text}' could be several predicates. Pick one from the list that the field offers."
            )
        advice = (
            f"Did you mean {', '.join([*alike.values()][:5])}?" if alike else "Empty the field to see some."
        )
        raise UsageError(f"The data has no predicate '{text}'. {advice}")

    def _predicates(self, graph: GraphInRun, text: str) -> Vocabulary | None:
        """None for a source that is too large to list its predicates soon."""
        reader = graph.reader()
        if isinstance(reader, RemoteNames):
            return self._ranked(reader, reader.likely_predicates(text))
        if self._vocabulary is None and not self._too_large:
            try:
                self._vocabulary = self._ranked(reader, reader.predicate_counts())
            except (LimitExceeded, EndpointError):
                self._too_large = True
            except QueryTimeout:
                # With time left, it was only cancelled.
                self._too_large = (graph.run.remaining() or 0) < 0
                raise
        return self._vocabulary

    def _ranked(self, reader: Reader, counts: dict[int, int]) -> Vocabulary:
        predicates = reader.terms.decode(np.array(list(counts), np.int64))
        names = entities.labels(reader, predicates, self._language)
        ranked = sorted(
            zip(predicates, counts.values(), strict=True), key=lambda item: (-item[1], str(item[0]))
        )
        return [(term, names[term], (fold(names[term]), fold(local_name(str(term))))) for term, _ in ranked]

    def _by_code(self, reader: Reader, text: str, match: NameMatch) -> list[Node]:
        if self._codes is None:
            self._codes = _index_codes(reader)
        codes, none = self._codes, NameIndex.build([], np.empty(0, np.int64), np.empty(0, np.int64))
        return reader.terms.decode(find_names(lambda: codes, lambda: none, text, _OFFERED, match))


def _index_codes(reader: Reader) -> NameIndex:
    """The texts that name what has no label, as `code` and `desc` do an airport. A store keeps its ids."""
    terms, predicates = reader.terms, np.array(list(reader.predicate_counts()), np.int64)
    naming = [local_name(str(predicate)).lower() in NAMING for predicate in terms.decode(predicates)]
    edges, _ = reader.scan_up_to(Predicates(frozenset(predicates[naming].tolist())), _MOST_CODES)
    edges = edges.take(terms.are_iris(edges.near))
    texts = terms.decode(edges.far)
    short = np.array([isinstance(text, Literal) and len(text) <= _LONGEST_CODE for text in texts], np.bool_)
    owners, places = np.unique(edges.near[short], return_inverse=True)
    degrees = reader.capped_degrees(owners, ALL_PREDICATES, _MOST_CODES)[places]
    return NameIndex.build(
        [folded(str(text)) for text in compress(texts, short)], edges.near[short], -degrees
    )


def _without_prefix(text: str, graph: GraphInRun) -> str:
    prefix, colon, local = text.partition(":")
    return local if colon and prefix in {**WELL_KNOWN, **BUILT_IN_PREFIXES, **graph.prefixes} else text
