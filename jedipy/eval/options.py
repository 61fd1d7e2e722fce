"""What a caller can set beside the text of a query."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from numbers import Real

from rdflib.term import BNode, Literal, Node, URIRef

from jedipy.grammar.algebra import Diversify
from jedipy.model.errors import UsageError
from jedipy.model.limits import Limits, require_count
from jedipy.search import Similarity
from jedipy.sources.views import checked_view


def checked_limits(limits: Limits | None) -> Limits | None:
    if not isinstance(limits, Limits | None):
        raise UsageError(f"limits must be a jedipy.Limits, such as jedipy.Limits(rows=1000), not {limits!r}.")
    return limits


@dataclass(frozen=True, kw_only=True)
class QueryOptions:
    k: int | None = None
    lambda_: float | None = None
    similarity: Similarity | None = None
    bindings: Mapping[str, Node] = field(default_factory=dict)
    """Values that these variables have throughout the query."""
    prefixes: Mapping[str, str] = field(default_factory=dict)
    base: str | None = None
    view: str = "plain"
    """For the path patterns without an OVER."""
    allow_service: bool = False
    from_visitor: bool = False
    """The text is a stranger's, and may not run the source's own procedures."""
    default_graphs: Sequence[str] = ()
    named_graphs: Sequence[str] = ()
    """With `default_graphs`, the SPARQL Protocol's dataset: where given, it replaces the query's FROM."""

    def __post_init__(self) -> None:
        checked_view(self.view)
        if self.k is not None:
            require_count("k, the number of paths to pick,", self.k)
        weight: object = self.lambda_
        if weight is not None and (
            isinstance(weight, bool) or not isinstance(weight, Real) or not 0 <= float(weight) <= 1
        ):
            raise UsageError(f"lambda must be from 0 (short paths) to 1 (unlike paths), not {weight!r}.")
        if self.similarity is not None and not callable(self.similarity):
            raise UsageError("similarity must be a function of two sets of terms that gives 0 to 1.")
        if not isinstance(self.base, str | None):
            raise UsageError(f"base must be an IRI as text, not {self.base!r}.")
        if not isinstance(self.bindings, Mapping):
            raise UsageError(
                f"bindings must map names to terms, as in {{'who': iri}}, not {self.bindings!r}."
            )
        for name, value in self.bindings.items():
            if not isinstance(name, str) or not re.fullmatch(r"[?$]?[^\s#?$]+", name):
                raise UsageError(f"{name!r} cannot be bound: it is not the name of a variable.")
            if not isinstance(value, URIRef | Literal | BNode):
                raise UsageError(f"Bind {name} to an rdflib URIRef, Literal or BNode, not to {value!r}.")

    def diversify(self, clause: Diversify | None) -> Diversify | None:
        """The clause with `k` and `lambda_` in place of its own parts."""
        if self.k is not None:
            clause = (clause or Diversify(1))._replace(k=int(self.k))
        if clause is not None and self.lambda_ is not None:
            clause = clause._replace(lambda_=float(self.lambda_))
        return clause
