from types import SimpleNamespace
from typing import NamedTuple

import numpy as np
from hypothesis import strategies as st

from jedipy.model.property_paths import (
    AlternativePath,
    InversePath,
    NegatedPropertySet,
    PredicatePath,
    RepeatedPath,
)
from jedipy.model.run import Run
from jedipy.search import Ends, PathSpec, find_paths
from jedipy.search.diversity import greedy, listing
from jedipy.search.diversity.listing import Listing
from jedipy.sources.rdflib_graph import GraphSource
from tests.support import referee
from tests.support.queries import on_store
from tests.support.referee import E

P_PLUS = RepeatedPath(PredicatePath(E.p), 1, None)
EITHER_WAY = AlternativePath((NegatedPropertySet(), InversePath(NegatedPropertySet())))


def reader_of(triples, on_arrays=False):
    """The store hands the core its arrays, and an rdflib graph feeds it a level at a time."""
    source = on_store(triples) if on_arrays else GraphSource(referee.graph_of(triples))
    return source.session(Run()).default_graph()


def without_listing(patch, with_beam=False):
    """Leave the picks to branch and bound, which small inputs would not get to."""
    patch.setattr(Listing, "advance", lambda *_: False)
    patch.setattr(greedy._Greedy, "_product", None)
    patch.setattr(greedy, "_FOR_A_QUICK_PROOF", 0 if with_beam else 10**9)


def by_product_alone(patch):
    """Leave the picks for several path variables to the scoring of all their combinations."""
    patch.setattr(Listing, "advance", lambda *_: False)
    patch.setattr(greedy, "BranchAndBound", lambda *_: SimpleNamespace(search=lambda *_: False, best=None))
    patch.setattr(greedy._Greedy, "_best_by_beam", lambda *_: None)
    patch.setattr(listing, "nodes_in_all_walks", lambda _: 0)


def listed(path_set):
    return [path for paths in path_set.lists() for path in paths.paths(path_set.terms)]


class Question(NamedTuple):
    """A search, in terms that both the engine and the referee can be given."""

    triples: list
    expression: object
    starts: list | None = None
    ends: list | None = None
    paired: bool = False
    loop: bool = False
    admit: frozenset | None = None
    on_arrays: bool = False

    def wants(self, pair):
        start, end = pair
        if self.paired:
            return pair in zip(self.starts, self.ends, strict=True)
        allowed_ends = [start] if self.loop else self.ends or [end]
        return start in (self.starts or [start]) and end in allowed_ends

    def paths(self, mode, longest=None):
        found = referee.all_paths(
            self.triples, self.expression, self.starts, self.ends, mode, self.admit, longest
        )
        return [path for path in found if self.wants((path.nodes[0], path.nodes[-1]))]

    def coded_ends(self, reader):
        starts, ends = (nodes and reader.terms.encode(nodes) for nodes in (self.starts, self.ends))
        return Ends(starts, ends, self.paired, self.loop)

    def search(self, reader, mode, selector=None, run=None, costs=None):
        def admit(ids):
            return np.array([node in self.admit for node in reader.terms.decode(ids)], bool)

        def cost(hops):
            found = [costs[triple] for triple in zip(*map(reader.terms.decode, hops), strict=True)]
            return np.array([value if isinstance(value, int) else -value for value in found], float)

        spec = PathSpec(
            self.expression, mode, selector, None if self.admit is None else admit, costs and cost
        )
        return find_paths(reader, spec, self.coded_ends(reader), run or Run())


@st.composite
def questions(draw, max_triples=7, triples=None):
    if triples is None:
        triples = draw(referee.graphs(max_triples))
    node = st.sampled_from([*sorted(referee.nodes_of(triples)) * 3, E.absent])
    some = st.lists(node, min_size=1, max_size=1) | st.lists(node, min_size=2, max_size=3) | st.none()
    admit = draw(st.none() | st.none() | st.frozensets(node, min_size=1))
    question = Question(triples, draw(referee.expressions()), admit=admit, on_arrays=draw(st.booleans()))
    match draw(st.sampled_from(["crossed", "crossed", "crossed", "paired", "loop"])):
        case "paired":
            starts, ends = zip(*draw(st.lists(st.tuples(node, node), min_size=1, max_size=5)), strict=True)
            return question._replace(starts=list(starts), ends=list(ends), paired=True)
        case "loop":
            return question._replace(starts=draw(some), loop=True)
    return question._replace(starts=draw(some), ends=draw(some))


def decoded_pairs(blocks, reader):
    return [pair for block in blocks for pair in zip(*map(reader.terms.decode, block), strict=True)]
