"""Other pairs of entities that are related in the same way, the best known or the most alike first."""

from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, NamedTuple, overload

import numpy as np
from rdflib.term import Node

from jedipy.model.arrays import Floats, Ids, among, distinct
from jedipy.relate.explain.context import GraphContext
from jedipy.relate.explain.example import SOURCE, TARGET, Answers, TriplePattern, write_query
from jedipy.relate.explain.likeness import likeness
from jedipy.relate.ordering import best_rows, settled
from jedipy.relate.rows import distinct_rows, group, spelling_ranks, union_of
from jedipy.render.frames import data_frame
from jedipy.render.notebook import notebook_html
from jedipy.render.presenting import Cells
from jedipy.render.table import table
from jedipy.render.terms import Names
from jedipy.sources.protocol import Terms

if TYPE_CHECKING:
    import pandas

_DAMPING = 0.85
_TOLERANCE = 1e-10
_MOST_SHOWN = 2
_NUDGE = 2e-12


class SimilarPair(NamedTuple):
    source: Node
    target: Node
    score: float
    """The mean of the two: their PageRank, their degree, or their likeness to the given entities."""


@dataclass(frozen=True, repr=False)
class SimilarPairs(Sequence[SimilarPair]):
    """The best answers of an example query, without the pair that it was made from."""

    _pairs: tuple[SimilarPair, ...]
    query: str
    ranked_by: str
    """"pagerank", "degree" where the whole graph is not to be had, or "likeness" where it is by type."""
    labels: Mapping[Node, str]

    @property
    def message(self) -> str:
        if not self._pairs:
            return "No other pair is related in this way. The pattern of a single, short path matches more."
        if self.ranked_by == "likeness":
            return "Pairs related in the same way, by how like these two they are."
        if self.ranked_by == "degree":
            return "Pairs related in the same way, by mean degree, since PageRank needs the whole graph."
        return "Pairs related in the same way, by mean PageRank."

    @overload
    def __getitem__(self, index: int) -> SimilarPair: ...
    @overload
    def __getitem__(self, index: slice) -> Sequence[SimilarPair]: ...
    def __getitem__(self, index: int | slice) -> SimilarPair | Sequence[SimilarPair]:
        return self._pairs[index]

    def __len__(self) -> int:
        return len(self._pairs)

    def to_pandas(self) -> "pandas.DataFrame":
        """A row for each pair: `source`, `target`, `score`, `source_label` and `target_label`."""
        rows = ((*pair, self.labels[pair.source], self.labels[pair.target]) for pair in self)
        return data_frame([*SimilarPair._fields, "source_label", "target_label"], rows)

    def __str__(self) -> str:
        return "".join(self._lines(None)).rstrip("\n")

    def __repr__(self) -> str:
        return f"<SimilarPairs: {len(self)} by {self.ranked_by}>"

    def _repr_html_(self) -> str:
        return notebook_html(*self._table(), len(self), Names(labels=self.labels), notes=[self.message])

    def _lines(self, width: int | None) -> list[str]:
        lines = table(*self._table(), Names(labels=self.labels), width)
        return [f"{self.query}\n\n{self.message}\n", *(["\n", *lines] if self else [])]

    def _table(self) -> tuple[Sequence[str], list[tuple[Node, Node, str]]]:
        return self._cells()[0], [(source, target, f"{score:.4g}") for source, target, score in self]

    def _cells(self) -> Cells:
        return ("source", "target", self.ranked_by), self


def rank_answers(
    context: GraphContext[Any], shape: Sequence[TriplePattern], given: Ids, top: int, by_type: bool
) -> SimilarPairs:
    """`given` is the pair that the shape was made from."""
    answers = Answers(context, shape)
    ends = union_of([answers.values[SOURCE], answers.values[TARGET]])
    ranked_by = "likeness" if by_type else "degree" if context.remote else "pagerank"
    pairs: tuple[SimilarPair, ...] = ()
    if not among(ends, distinct(given)).all():
        if by_type:
            weights = Weights(ends, *likeness(context, ends, given))
        else:
            each = _degrees(context, ends) if context.remote else _pagerank_of(context, ends)
            weights = Weights(ends, each, each)
        best = (_varied_answers if by_type else _best_answers)(answers, weights, given, top, context.terms)
        terms, scores = context.decode(best), weights.scores(best).tolist()
        pairs = tuple(
            SimilarPair(terms[a], terms[b], score)
            for (a, b), score in zip(best.tolist(), scores, strict=True)
        )
    labels = context.labels(node for pair in pairs for node in pair[:2])
    return SimilarPairs(pairs, write_query(shape, context.views.values()), ranked_by, labels)


class Weights(NamedTuple):
    """What each of some sorted nodes is worth as the source of a pair, and as its target."""

    nodes: Ids
    as_source: Floats
    as_target: Floats

    def of(self, nodes: Ids, variable: str) -> Floats:
        return (self.as_source if variable == SOURCE else self.as_target)[self.nodes.searchsorted(nodes)]

    def scores(self, pairs: Ids) -> Floats:
        return settled((self.of(pairs[:, 0], SOURCE) + self.of(pairs[:, 1], TARGET)) / 2)


def _best_answers(answers: Answers, weights: Weights, given: Ids, top: int, terms: Terms) -> Ids:
    """Take the weightiest sources first, and drop the targets that can no longer make a winning pair.

    So a pattern through a hub, with a billion answers, costs little more than any other.
    """
    sources = answers.values[SOURCE][np.argsort(-weights.of(answers.values[SOURCE], SOURCE))]
    best, least, size = np.empty((0, 2), np.int64), -np.inf, 4
    while len(sources):
        targets = answers.values[TARGET]
        reach = settled((weights.of(targets, TARGET) + weights.of(sources[:1], SOURCE)) / 2)
        answers.restrict(TARGET, targets[reach >= least])
        if not len(answers.values[TARGET]):
            break
        for pairs in answers.pairs(sources[:size]):
            open_ = (weights.scores(pairs) >= least) & ~among(pairs, distinct(given)).all(axis=1)
            best = _best_pairs(distinct_rows(np.concatenate([best, pairs[open_]])), weights, top, terms)
            least = weights.scores(best)[-1] if len(best) == top else least
        sources, size = sources[size:], 4 * size
    return best


def _varied_answers(answers: Answers, weights: Weights, given: Ids, top: int, terms: Terms) -> Ids:
    """The best pairs in turn, without those that would show an entity a third time."""
    # Like entities tie by the thousand, and a bound prunes no tie, so spelling settles them beforehand.
    nudge = spelling_ranks(weights.nodes, terms) * _NUDGE
    weights = Weights(weights.nodes, weights.as_source - nudge, weights.as_target - nudge)
    chosen: dict[frozenset[int], list[int]] = {}
    shown: Counter[int] = Counter()
    while True:
        best = _best_answers(answers.copy(), weights, given, 2 * top, terms).tolist()
        for pair in best:
            if frozenset(pair) not in chosen and all(shown[node] < _MOST_SHOWN for node in pair):
                chosen[frozenset(pair)] = pair
                shown.update(pair)
        if len(chosen) >= top or len(best) < 2 * top:
            return np.array(list(chosen.values())[:top], np.int64).reshape(-1, 2)
        spent = np.array(sorted(node for node, times in shown.items() if times == _MOST_SHOWN), np.int64)
        for variable in (SOURCE, TARGET):
            answers.restrict(variable, answers.values[variable][~among(answers.values[variable], spent)])


def pagerank(subjects: Ids, objects: Ids, size: int, check: Callable[[], None]) -> Floats:
    """PageRank of the nodes from 0 to `size`. What a node without outgoing edges has goes to all alike."""
    degrees = np.bincount(subjects, minlength=size)
    ranks = np.full(size, 1 / size)
    change = 1.0
    while change > _TOLERANCE:
        check()
        passed = _DAMPING * np.bincount(objects, (ranks / np.maximum(degrees, 1))[subjects], size)
        following = passed + (1 - passed.sum()) / size
        change, ranks = np.abs(following - ranks).sum(), following
    return ranks


def _best_pairs(pairs: Ids, weights: Weights, top: int, terms: Terms) -> Ids:
    """A pair and its mirror image count as one, so it takes twice as many to be sure of enough."""
    pairs = pairs[best_rows(2 * pairs, weights.scores(pairs), 2 * top, terms)]
    mirrored = group([pairs.min(axis=1), pairs.max(axis=1)])
    return pairs[np.sort(mirrored.member)[:top]]


def _degrees(context: GraphContext[Any], nodes: Ids) -> Floats:
    return context.counts.degree(nodes, context.walked).astype(np.float64)


def _pagerank_of(context: GraphContext[Any], nodes: Ids) -> Floats:
    """Over the walked edges between IRIs, in their stored direction; 0 for a node without one."""
    context.run.report("Computing PageRank", 0)
    subjects, _, objects = context.graph.scan(context.walked)
    met = union_of([subjects, objects])
    iris = met[context.terms.are_iris(met)]
    kept = among(subjects, iris) & among(objects, iris)
    linked, weights = union_of([subjects[kept], objects[kept]]), np.zeros(len(nodes))
    if len(linked):
        ranks = pagerank(
            linked.searchsorted(subjects[kept]),
            linked.searchsorted(objects[kept]),
            len(linked),
            context.run.check,
        )
        ranked = among(nodes, linked)
        weights[ranked] = ranks[linked.searchsorted(nodes[ranked])]
    return weights
