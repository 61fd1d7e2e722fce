"""What a search for equivalent paths returns."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import TYPE_CHECKING, overload

from rdflib.term import Node

from jedipy.model.names import local_name
from jedipy.relate.wording import counted
from jedipy.render.diagram import Diagram
from jedipy.render.frames import data_frame
from jedipy.render.notebook import notebook_html
from jedipy.render.table import table
from jedipy.render.terms import Names, printable

if TYPE_CHECKING:
    import pandas

CRITERIA = ("score", "coverage", "frequency", "brevity")

Pair = tuple[Node, Node]


@dataclass(frozen=True, kw_only=True)
class Overlap:
    """How all the pairs of a found path compare with all those of the given one, as SPARQL matches them."""

    found_pairs: int
    given_pairs: int
    shared_pairs: int
    only_found: tuple[Pair, ...]
    """The first few pairs that the found path connects and the given one lacks: candidate missing facts."""
    only_given: tuple[Pair, ...]
    """The same the other way round."""

    @property
    def jaccard(self) -> float:
        return self.shared_pairs / (self.found_pairs + self.given_pairs - self.shared_pairs)

    @property
    def found_in_given(self) -> float:
        """The share of the found path's pairs that the given one connects too."""
        return self.shared_pairs / self.found_pairs

    @property
    def given_in_found(self) -> float:
        """The share of the given path's pairs that the found one connects too."""
        return self.shared_pairs / self.given_pairs


@dataclass(frozen=True, kw_only=True)
class Equivalent:
    """A relation path that connects some of the same pairs as the given one."""

    expression: str
    """A property path that can be pasted into a query on the same source."""
    predicates: tuple[Node, ...]
    backward: tuple[bool, ...]
    """For each predicate, whether it is walked from object to subject."""
    score: float
    """`alpha * coverage + beta * frequency + gamma * brevity`, or by overlap `overlap.jaccard`"""
    coverage: float
    """The share of the sampled pairs that it connects."""
    frequency: float
    """Its instances between the sampled pairs, over the most that any other found path has."""
    brevity: float
    """(given length - its length) / the greater of the two"""
    pairs: int
    """How many of the sampled pairs it connects."""
    instances: int
    examples: tuple[Pair, ...]
    query: str
    """A `->` query that shows its instances."""
    overlap: Overlap | None = None
    """Set by `verify`, and when ranked by overlap."""


@dataclass(frozen=True, kw_only=True, repr=False)
class Equivalents(Sequence[Equivalent]):
    """The best paths, best first. Ties go to the shorter path, then to the predicates' spelling."""

    expression: str
    """The given path."""
    sampled: int
    """How many of its pairs were looked at."""
    candidates: int
    """How many other relation paths connect at least one of them."""
    hint: str | None
    """That nothing is close, or what to try for a better answer."""
    labels: Mapping[Node, str]
    rank: str = "paper"
    view: str = "plain"
    """The one that was walked, which is never "auto"."""
    _ranked: tuple[Equivalent, ...]

    @overload
    def __getitem__(self, index: int) -> Equivalent: ...
    @overload
    def __getitem__(self, index: slice) -> Sequence[Equivalent]: ...
    def __getitem__(self, index: int | slice) -> Equivalent | Sequence[Equivalent]:
        return self._ranked[index]

    def __len__(self) -> int:
        return len(self._ranked)

    def to_pandas(self) -> "pandas.DataFrame":
        """A row for each path: its `expression`, figures and `query`; after `verify`, its `jaccard` too."""
        header = ["expression", *CRITERIA, "pairs", "instances", "query"]
        rows = [
            [getattr(path, name) for name in header] + ([path.overlap.jaccard] if path.overlap else [])
            for path in self
        ]
        return data_frame(header + ["jaccard"] * any(path.overlap for path in self), rows)

    def __str__(self) -> str:
        text = "".join(_ranking_lines(self, {}, None)) if self else ""
        return "\n".join(filter(None, [text, self.hint])).rstrip("\n")

    def __repr__(self) -> str:
        best = ", ".join(path.expression for path in self[:3]) + f" and {len(self) - 3:,} more" * (
            len(self) > 3
        )
        return f"<Equivalents of {self.expression}: {best or 'none'}{f'. {self.hint}' if self.hint else ''}>"

    def _repr_svg_(self) -> str | None:
        """Each path as a way from one end of the given path to the other."""
        from jedipy.render.svg import notebook_svg

        diagram, names = Diagram(), _names(self, {})
        for place, path in enumerate(self):
            nodes = ["start", *((place, step) for step in range(1, len(path.predicates))), "end"]
            for node in nodes:
                diagram.add_node(
                    node, node if isinstance(node, str) else "?", highlight=isinstance(node, str)
                )
            for ends, predicate, backward in zip(
                pairwise(nodes), path.predicates, path.backward, strict=True
            ):
                source, target = ends[::-1] if backward else ends
                diagram.add_edge(source, target, names.short(predicate), backward=backward)
        return notebook_svg(diagram)

    def _repr_html_(self) -> str:
        notes = [f"Paths that connect the same pairs as {self.expression}.", self.hint]
        return notebook_html(*_ranking(self, {}), len(self), Names(), picture=self._repr_svg_(), notes=notes)


def report_lines(found: Equivalents, prefixes: Mapping[str, str], width: int | None) -> Iterator[str]:
    """The ranking, and then each path with its example pairs."""
    yield from _ranking_lines(found, prefixes, width)
    names = Names(prefixes, found.labels)
    for place, path in enumerate(found, 1):
        for line in ["", f"{place}. {path.expression}", *_details(path, names)]:
            yield f"{printable(line)}\n"


def _details(path: Equivalent, names: Names) -> Iterator[str]:
    for heading, pairs in _pair_lists(path):
        yield f"   {heading}{', such as' if pairs else ''}"
        yield from (f"     {names.node(start)} → {names.node(end)}" for start, end in pairs)


def _pair_lists(path: Equivalent) -> Iterator[tuple[str, Sequence[Pair]]]:
    yield (
        f"connects {counted(path.pairs, 'sampled pair')} in {counted(path.instances, 'way')}",
        path.examples,
    )
    if overlap := path.overlap:
        for count, share, owner, other, pairs in [
            (overlap.found_pairs, overlap.found_in_given, "it", "the given path", overlap.only_found),
            (overlap.given_pairs, overlap.given_in_found, "the given path", "it", overlap.only_given),
        ]:
            lacking = f"{count - overlap.shared_pairs:,}" if count > overlap.shared_pairs else "none"
            yield (
                f"{owner} has {counted(count, 'pair')}, {share:.1%} shared; {other} lacks {lacking}",
                pairs,
            )


def _ranking_lines(found: Equivalents, prefixes: Mapping[str, str], width: int | None) -> Iterator[str]:
    """A heading, and a table of the paths and their scores."""
    basis, view = (
        counted(found.sampled, "sampled pair"),
        f" in the view {found.view}" * (found.view != "plain"),
    )
    if found.rank == "overlap" and (overlap := found[0].overlap):
        basis = f"overlap with its {counted(overlap.given_pairs, 'pair')}"
    yield f"Paths that connect the same pairs as {printable(found.expression)}{view}\n"
    yield f"The best {len(found):,} of {found.candidates:,}, by {basis}\n\n"
    yield from table(*_ranking(found, prefixes), Names(), width)


def _names(found: Equivalents, prefixes: Mapping[str, str]) -> Names:
    # Without a label of its own, a predicate is clearer with its prefix.
    labels = {term: label for term, label in found.labels.items() if label != local_name(str(term))}
    return Names(prefixes, labels)


def _ranking(found: Equivalents, prefixes: Mapping[str, str]) -> tuple[list[str], list[list[str]]]:
    names, rows = _names(found, prefixes), []
    for place, path in enumerate(found, 1):
        steps = zip(path.predicates, path.backward, strict=True)
        short = "/".join("^" * backward + names.short(predicate) for predicate, backward in steps)
        rows.append([str(place), short or path.expression, *_figures(path, found.rank).values()])
    return ["#", "path", *(_figures(found[0], found.rank) if found else CRITERIA)], rows


def _figures(path: Equivalent, rank: str) -> dict[str, str]:
    figures = {name: f"{getattr(path, name):.3f}" for name in CRITERIA if rank != "overlap"}
    if overlap := path.overlap:
        figures["jaccard"] = f"{overlap.jaccard:.3f}"
        if rank == "overlap":
            figures |= {"its pairs": f"{overlap.found_pairs:,}", "shared": f"{overlap.shared_pairs:,}"}
    return figures
