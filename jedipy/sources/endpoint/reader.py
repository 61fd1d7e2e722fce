"""One active graph of an endpoint: each question of the engine as SPARQL."""

from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from dataclasses import replace
from math import ceil

from jedipy.model.annotations import REIFIES
from jedipy.model.arrays import Ids, distinct
from jedipy.model.spelling import spell
from jedipy.sources.cache import CachedReader, Group, Memo, Portion, Row, SpelledTerms, Want
from jedipy.sources.endpoint.batches import Ask, Batcher
from jedipy.sources.endpoint.degrees import DegreeCounter, edge
from jedipy.sources.endpoint.failures import Refusal
from jedipy.sources.endpoint.naming import NameFinder
from jedipy.sources.endpoint.paging import Pager
from jedipy.sources.endpoint.queries import ActiveGraph, union, with_triple_terms
from jedipy.sources.endpoint.sample import Sample
from jedipy.sources.endpoint.serializer import Reach, in_languages, none_of, one_of, reach, write_value
from jedipy.sources.protocol import UNCOUNTED, Degrees, Frontier, Hops, NameMatch, Pattern, Table

_REIFIES = spell(REIFIES)
_GUESSED_DEGREE = 10
_PEEKED_EDGES = 500
_EDGES_WORTH_A_REQUEST = 2_000
_COUNTED_EDGES = 50_000
# A server's planner gives up on a join of many more.
_PATTERNS_IN_A_GROUP = 16


class EndpointReader(CachedReader):
    keys_per_fetch = 10_000

    def __init__(
        self, terms: SpelledTerms, memo: Memo, pager: Pager, graph: ActiveGraph, sample: Callable[[], Sample]
    ) -> None:
        super().__init__(terms, memo, (*graph.names, *graph.namespaces))
        self._sample = sample
        self._pager = pager
        self._active = graph
        self._batcher = Batcher(pager, memo, graph)
        self._counter = DegreeCounter(pager, self._batcher, memo, graph)
        self._names = NameFinder(self, pager, graph, sample)
        self._settings = pager.client.remote.settings

    def hops(self, frontiers: Sequence[Frontier]) -> list[Hops]:
        found = super().hops(frontiers)
        for frontier, hops in zip(frontiers, found, strict=True):
            if frontier.far is not None:
                self._batcher.doubt_if_rounded(self.terms.spell(distinct(hops.far)))
        return found

    def degrees(self, nodes: Ids, backward: bool) -> Degrees:
        degrees = super().degrees(nodes, backward)
        if (degrees.predicate == self.terms.encode([UNCOUNTED])[0]).any():
            self.run.mark_inexact(
                f"{self._pager.client.remote.name} could not count all the edges of some hubs, so their "
                "degrees, and the scores of paths through them, are estimates."
            )
        return degrees

    def find_names(
        self, text: str, limit: int, match: NameMatch = NameMatch.PART, language: str | None = None
    ) -> Ids:
        """Its parts are cached, and not the whole, which is better once the sample has come."""
        return self.terms.ids_of(self._names.find(text, limit, match, language))

    def likely_predicates(self, text: str) -> dict[int, int]:
        counts = self._names.predicates(text)
        return dict(zip(self.terms.ids_of(counts).tolist(), counts.values(), strict=True))

    def literals(self, frontier: Frontier, languages: Sequence[str]) -> Hops:
        want = self.want(frontier)
        ask = _edges(want)
        ask = ask._replace(conditions=(*ask.conditions, in_languages("?f", languages)))
        answers = self.memo.by_key(
            self.about("literals", want.predicates, *languages),
            _keys(want),
            lambda keys: _with_predicate(want, self._ask(ask, keys)),
        )
        return self.hops_of(frontier, dict(zip(want.nodes, answers, strict=True)))

    def cost(self, frontiers: Sequence[Frontier]) -> int:
        """The request that counts a frontier's edges also brings them if they are few, so it is no extra."""
        if any(frontier.far is not None for frontier in frontiers):
            # A join starts from its subjects whichever side asks, so counting would only add requests.
            return _GUESSED_DEGREE * sum(len(frontier.nodes) for frontier in frontiers)
        return sum(self._costs([self.want(frontier) for frontier in frontiers]))

    def match(self, patterns: Sequence[Pattern], table: Table) -> Iterator[Table]:
        return self.match_only(patterns, table, None)

    def match_only(
        self, patterns: Sequence[Pattern], table: Table, wanted: Collection[str] | None
    ) -> Iterator[Table]:
        pending = [(self._parts(patterns, table), iter([table]))]
        while pending:
            parts, tables = pending[-1]
            block = next(tables, None)
            if block is None:
                pending.pop()
            elif parts:
                later = [
                    item
                    for part in parts[1:]
                    for pattern in part
                    for item in pattern
                    if isinstance(item, str)
                ]
                needed = None if wanted is None else {*wanted, *later}
                pending.append((parts[1:], self.match_group(parts[0], block, needed)))
            elif block.size:
                yield block

    def within(self, predicates: str, nodes: str) -> "EndpointReader":
        """A reader of only the triples whose predicate, and whose ends, are IRIs that start so."""
        graph = self._active._replace(namespaces=(nodes, predicates, nodes))
        return EndpointReader(self.terms, self.memo, self._pager, graph, self._sample)

    def iri_triples(
        self, branches: Sequence[tuple[list[str], str]], nodes: Ids | None, backward: bool
    ) -> Hops | None:
        """The IRIs ?s, ?p and ?o of a union of patterns with property paths, each with some text after it.

        Where there are `nodes`, one is ?s or, `backward`, ?o. None if the server is not up to it.
        """
        # No path crosses between graphs. Virtuoso is unreliable on paths, but names its blank nodes.
        if len(self._active.names) > 1 or self._pager.traits.has_bif_functions():
            return None

        def ask(keys: list[Row]) -> list[Row]:
            values = (
                f"VALUES {columns[0]} {{ {' '.join(write_value(node) for (node,) in keys)} }} "
                if keys
                else ""
            )
            body = union(
                f"{values}{self._active.triples(*patterns[:: -1 if backward else 1])} {rest}"
                for patterns, rest in branches
            )
            return self._all(columns, f"{body} FILTER(isIRI(?s) && isIRI(?p) && isIRI(?o))")

        def fetch(keys: list[Row]) -> list[Row]:
            size, named = self._batcher.batch_size, [key for key in keys if reach(key[0]) is Reach.VALUE]
            batches = [named[at : at + size] for at in range(0, len(named), size)]
            return [row for rows in self._pager.client.each(ask, batches) for row in rows]

        columns = ("?o", "?p", "?s") if backward else ("?s", "?p", "?o")
        question = self.about("IRI triples", ascii(branches), backward)
        if nodes is None:
            return Hops(*self._columns(self.memo.whole(question, lambda: ask([])), 3))
        answers = self.memo.by_key(question, self._keys(nodes), fetch)
        hops = Hops(
            nodes.repeat(list(map(len, answers))),
            *self._columns([row for rows in answers for row in rows], 2),
        )
        return hops.flipped() if backward else hops

    def widened(self, want: Want) -> Want:
        """A join with a far side of many batches is not worth it where all the edges take fewer requests."""
        size = self._settings.batch_size
        if want.far is None or len(want.far) <= size:
            return want
        whole = replace(want, far=None)
        joins = ceil(len(want.far) / size) * ceil(len(want.nodes) / size)
        affordable = min(joins * _EDGES_WORTH_A_REQUEST, _COUNTED_EDGES - 1)
        return whole if self._costs([whole])[0] <= affordable else want

    def fetch_edges(self, wants: Sequence[Want]) -> Sequence[Iterable[Row]]:
        asked = [(n, part) for n, want in enumerate(wants) for part in self._joins(_from_subjects(want))]
        answers = self._batcher.ask([(_edges(part), _keys(part)) for _, part in asked])
        edges: list[list[Row]] = [[] for _ in wants]
        for (n, part), rows in zip(asked, answers, strict=True):
            rows = _with_predicate(part, rows)
            if part.backward != wants[n].backward:
                near = set(part.far or ())
                rows = [row[::-1] for row in rows if row[2] in near]
            edges[n] += rows
        return edges

    def fetch_some_edges(self, want: Want, most: int) -> Portion:
        portion = self._batcher.ask_some(_edges(want), _keys(want), most)
        return portion._replace(rows=_with_predicate(want, portion.rows))

    def fetch_scan(self, predicates: tuple[str, ...], negated: bool) -> Iterable[Row]:
        if negated:
            return [row for row in self._ask(_all_but(predicates), [()]) if row[1] not in predicates]
        answers = self._batcher.ask([_matches(_pairs_of(predicate), [()]) for predicate in predicates])
        return [(row[-2], p, row[-1]) for p, rows in zip(predicates, answers, strict=True) for row in rows]

    def fetch_some_scan(self, predicates: tuple[str, ...], negated: bool, most: int) -> Portion:
        if negated:
            rows, unfinished = self._batcher.ask_some(_all_but(predicates), [()], most)
            return Portion([row for row in rows if row[1] not in predicates], unfinished)
        triples: list[Row] = []
        for predicate in predicates:
            rows, unfinished = self.fetch_some_matches(_pairs_of(predicate), [()], most - len(triples))
            triples += [(subject, predicate, object_) for subject, object_ in rows]
            if unfinished or len(triples) > most:
                return Portion(triples, {()})
        return Portion(triples, set())

    def fetch_nodes(self) -> Iterable[Row]:
        return self._all(("?n",), self._active.around("?n"))

    def fetch_present(self, nodes: list[Row]) -> Iterable[Row]:
        return self._counter.present(nodes)

    def fetch_matches(self, group: Group, keys: list[Row]) -> Iterable[Row]:
        ask, longer_keys, places = self._matches(group, keys)
        return [tuple([row[place] for place in places]) for row in self._ask(ask, longer_keys)]

    def fetch_some_matches(self, group: Group, keys: list[Row], most: int) -> Portion:
        ask, longer_keys, places = self._matches(group, keys)
        constants = len(ask.bound) - len(group.bound)
        rows, unfinished = self._batcher.ask_some(ask, longer_keys, most)
        return Portion(
            [tuple([row[place] for place in places]) for row in rows], {key[constants:] for key in unfinished}
        )

    def fetch_degrees(self, backward: bool, nodes: list[Row]) -> Iterable[Row]:
        return self._counter.by_predicate(backward, nodes)

    def fetch_capped_degrees(
        self, predicates: tuple[str, ...], negated: bool, cap: int, nodes: list[Row]
    ) -> Iterable[Row]:
        rows = self._counter.capped(nodes, predicates, negated, cap)
        self.note_present(node for node, _ in rows)
        return rows

    def fetch_predicate_counts(self) -> Iterable[Row]:
        triples = f"SELECT DISTINCT ?n ?p ?o WHERE {{ {self._active.triples('?n ?p ?o')} }}"
        body = f"SELECT ?p (COUNT(*) AS ?count) WHERE {{ {triples} }} GROUP BY ?p"
        return self._pager.with_counts(self._all(("?p", "?count"), body))

    def fetch_entity_count(self) -> int:
        return self._pager.count(
            self._active.select(("?n",), f"{self._active.around('?n')} FILTER(isIRI(?n))")
        )

    def fetch_cooccurrences(self) -> Iterable[Row]:
        shared = f"SELECT DISTINCT ?s ?o ?p ?q WHERE {{ {self._active.triples('?s ?p ?o', '?s ?q ?o')} }}"
        body = f"SELECT ?p ?q (COUNT(*) AS ?count) WHERE {{ {shared} }} GROUP BY ?p ?q"
        return self._pager.with_counts(self._all(("?p", "?q", "?count"), body))

    def _matches(self, group: Group, keys: list[Row]) -> tuple[Ask, list[Row], list[int]]:
        """The question, its keys, and the place in its rows of each of the group's variables."""
        names: dict[str, str] = {}
        wanted = (*group.bound, *group.free)
        if (
            any(pattern[1] == _REIFIES for pattern in group.patterns)
            and self._pager.traits.has_triple_terms()
        ):
            patterns, names = with_triple_terms(group.patterns)
            group = group._replace(
                patterns=patterns,
                free=tuple(
                    dict.fromkeys(
                        name for name in map(names.get, group.free, group.free) if name not in group.bound
                    )
                ),
            )
        ask, longer_keys = _matches(group, keys)
        return ask, longer_keys, [(*ask.bound, *ask.outputs).index(names.get(name, name)) for name in wanted]

    def _ask(self, ask: Ask, keys: Sequence[Row]) -> list[Row]:
        return self._batcher.ask([(ask, keys)])[0]

    def _all(self, variables: Row, body: str) -> list[Row]:
        return self._pager.all_rows(self._active.select(variables, body), self.memo.admit)

    def _costs(self, wants: list[Want]) -> list[int]:
        """True counts for frontiers of one batch, guesses for the rest: neither depends on the cache."""
        costs = [_GUESSED_DEGREE * len(want.nodes) for want in wants]
        unknown = {}
        for n, want in enumerate(wants):
            named = replace(want, nodes=tuple(node for node in want.nodes if reach(node) is Reach.VALUE))
            if 0 < len(named.nodes) <= self._settings.batch_size:
                costs[n] -= _GUESSED_DEGREE * len(named.nodes)
                count = self._known_count(named)
                if count is None:
                    unknown[n] = named
                costs[n] += count or 0
        peeked = list(dict.fromkeys(unknown.values()))
        counts = {}
        for want, (count, rows) in zip(peeked, self._pager.client.each(self._peek, peeked), strict=True):
            counts[want] = count
            if rows is not None:
                self.keep_edges(want, _with_predicate(want, rows))
            self.memo.keep(self.about("count", *want.question), {" ".join(want.nodes): [(str(count),)]})
        return [cost + counts[unknown[n]] if n in unknown else cost for n, cost in enumerate(costs)]

    def _known_count(self, want: Want) -> int | None:
        key = " ".join(want.nodes)
        if counted := self.memo.recall(self.about("count", *want.question), [key]):
            return int(counted[key][0][0])
        edges = self.known_edges(want)
        if len(edges) < len(want.nodes):
            return None
        count = sum((row[0] in want.predicates) != want.negated for rows in edges.values() for row in rows)
        return min(count, _COUNTED_EDGES)

    def _peek(self, want: Want) -> tuple[int, list[Row] | None]:
        try:
            return self._batcher.peek(_edges(want), _keys(want), _PEEKED_EDGES, _COUNTED_EDGES)
        except Refusal as refusal:
            if not refusal.heavy:
                raise
            return _COUNTED_EDGES, None

    def _joins(self, want: Want) -> list[Want]:
        size = self._batcher.batch_size
        if want.far is None:
            return [want]
        return [replace(want, far=want.far[at : at + size]) for at in range(0, len(want.far), size)]

    def _parts(self, patterns: Sequence[Pattern], table: Table) -> list[list[Pattern]]:
        """Whole groups, but for very large ones; patterns that share no variable are not multiplied there."""
        left = sorted(patterns, key=self.estimate)
        known = set(table.columns)
        parts: list[list[Pattern]] = []
        while left:
            part = [next((pattern for pattern in left if not known.isdisjoint(pattern)), left[0])]
            left.remove(part[0])
            joined = {item for item in part[0] if isinstance(item, str)}
            while len(part) < _PATTERNS_IN_A_GROUP:
                following = next((pattern for pattern in left if not joined.isdisjoint(pattern)), None)
                if following is None:
                    break
                left.remove(following)
                part.append(following)
                joined.update(item for item in following if isinstance(item, str))
            known |= joined
            parts.append(part)
        return parts


def _keys(want: Want) -> list[Row]:
    return [(node,) for node in want.nodes]


def _from_subjects(want: Want) -> Want:
    """A join reads the edges of its subjects, since the great hubs, classes and countries, are objects.

    Typed literals stay keys: a server may respell them, and only keys are known by number.
    """
    if (
        not want.backward
        or want.far is None
        or any(node[0] == '"' and node[-1] == ">" for node in want.nodes)
    ):
        return want
    return replace(
        want, nodes=tuple(node for node in want.far if node[0] != '"'), backward=False, far=want.nodes
    )


def _all_but(predicates: tuple[str, ...]) -> Ask:
    return Ask((), ("?s", "?p", "?o"), (("?s", "?p", "?o"),), (none_of("?p", predicates),))


def _pairs_of(predicate: str) -> Group:
    """A predicate in the pattern is looked up in an index; one in a filter may not be."""
    return Group((("?s", predicate, "?o"),), (), ("?s", "?o"))


def _only_predicate(want: Want) -> str | None:
    first = want.predicates[0] if len(want.predicates) == 1 and not want.negated else ""
    return first if first[:1] == "<" and reach(first) is Reach.VALUE else None


def _edges(want: Want) -> Ask:
    """Predicates and far ends are filters: given them in `VALUES`, Oxigraph starts from the wrong side."""
    # Without the IF, Virtuoso may start from the far ends, and take minutes if one is a hub.
    far = "" if want.far is None else f"IF({one_of('?f', want.far)}, true, false)"
    if predicate := _only_predicate(want):
        return Ask(("?n",), ("?f",), (edge(predicate, want.backward),), (far,))
    wanted = (none_of if want.negated else one_of)("?p", want.predicates)
    return Ask(("?n",), ("?p", "?f"), (edge("?p", want.backward),), (wanted, far))


def _with_predicate(want: Want, rows: list[Row]) -> list[Row]:
    predicate = _only_predicate(want)
    return rows if predicate is None else [(near, predicate, far) for near, far in rows]


def _matches(group: Group, keys: list[Row]) -> tuple[Ask, list[Row]]:
    """A constant that is no plain IRI becomes a variable, with its value at the head of each key."""
    items = dict.fromkeys(
        item
        for pattern in group.patterns
        for item in pattern
        if item[0] != "?" and item not in ("<<(", ")>>")
    )
    awkward = [item for item in items if item[0] != "<" or reach(item) is not Reach.VALUE]
    names = {item: f"?c{number}" for number, item in enumerate(awkward)}
    patterns = tuple(tuple(names.get(item, item) for item in pattern) for pattern in group.patterns)
    return Ask((*names.values(), *group.bound), group.free, patterns), [(*awkward, *key) for key in keys]
