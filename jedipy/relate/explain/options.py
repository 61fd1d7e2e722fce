"""What a user can choose about an explanation."""

import math
import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from numbers import Real
from typing import SupportsFloat

from rdflib.term import Node

from jedipy.model.errors import UsageError
from jedipy.model.limits import require_count
from jedipy.model.names import label_languages
from jedipy.model.path import Path
from jedipy.relate.naming import STRUCTURAL, Named, listed
from jedipy.sources.views import checked_view

SEARCHES = ("data", "schema", "similar")
RANKINGS = ("ebr", "pfitf", "pmi", "pattern", "mmr")
SELECTIONS = ("top", "all", "diverse", "top+diverse")
SIMILARITIES = ("jaccard", "wlm")

SIMILAR_MAX_DEGREE = 200
"""The maximum degree of the search by similarity, unless one is given: DCoEPinKB's."""


@dataclass(frozen=True, kw_only=True)
class SharedOptions:
    """Those of `explain` and `relate` alike."""

    top: int = 10
    """How many to keep: paths or routes; patterns, for the ranking `pattern` and the search `schema`."""
    ignore: Named = STRUCTURAL
    """The predicates that are not walked."""
    avoid: Named = ()
    """The entities that no path may pass."""
    max_degree: int | None = None
    """The most edges that an inner node may have."""
    view: str = "plain"
    language: str | None = None

    def __post_init__(self) -> None:
        require_count("top", self.top)
        if self.max_degree is not None:
            require_count("max_degree", self.max_degree)
        object.__setattr__(self, "ignore", listed("ignore", self.ignore))
        object.__setattr__(self, "avoid", listed("avoid", self.avoid))
        checked_view(self.view)
        label_languages(self.language)


@dataclass(frozen=True, kw_only=True)
class ExplainOptions(SharedOptions):
    max_length: int = 3
    """The most edges in a path."""
    search: str = "data"
    """One of `SEARCHES`."""
    rank: str | Callable[[Path], float] = "ebr"
    """One of `RANKINGS`, or a function that gives better paths higher scores."""
    select: str = "top"
    """One of `SELECTIONS`."""
    diversity_range: float = 0.25
    """RECAP's r: the diverse pairs of paths lie within this fraction of the most diverse."""
    lambda_: float = 0.5
    """The weight of diversity in the ranking `mmr`."""
    entity_prefix: str | None = None
    """How the IRI of every inner node must start."""
    predicates: Named = ()
    """The target predicates of the search `schema`; by default, the most informative of the two entities."""
    related: int = 5
    """How many related predicates each target predicate brings."""
    similarity: str | Callable[[frozenset[Node], frozenset[Node]], float] = "jaccard"
    """One of `SIMILARITIES`, or a function of two nodes' sets of neighbours."""
    expansion: int | str = "50%"
    """How many of a node's neighbours the search `similar` goes to: a number, or a share such as "50%"."""

    def __post_init__(self) -> None:
        super().__post_init__()
        require_count("max_length", self.max_length)
        require_count("related", self.related)
        _require_choice("search", self.search, SEARCHES)
        _require_choice("select", self.select, SELECTIONS)
        if not callable(self.rank):
            _require_choice("rank", self.rank, RANKINGS)
        if not callable(self.similarity):
            _require_choice("similarity", self.similarity, SIMILARITIES)
        object.__setattr__(self, "lambda_", _fraction("lambda", self.lambda_))
        object.__setattr__(self, "diversity_range", _fraction("diversity_range", self.diversity_range))
        read_expansion(self.expansion)
        object.__setattr__(self, "predicates", listed("predicates", self.predicates))
        if not isinstance(self.entity_prefix, str | None):
            raise UsageError(f"entity_prefix must be the start of an IRI, not {self.entity_prefix!r}.")
        if self.rank == "mmr" and self.select != "top":
            raise UsageError("The ranking mmr scores only the paths it picks, so select must be 'top'.")
        if self.predicates and self.search != "schema":
            raise UsageError("Target predicates guide only the search 'schema': choose that search too.")
        if callable(self.similarity) and self.search != "similar":
            raise UsageError(
                "A similarity function guides only the search 'similar': choose that search too."
            )


def read_expansion(expansion: int | str) -> int | Fraction:
    """A number of neighbours, or a share of them.

    >>> read_expansion("25"), read_expansion("12.5 %")
    (25, Fraction(1, 8))
    """
    match = re.fullmatch(r"\s*(?:([0-9]{1,9})|([0-9]{1,3}(?:\.[0-9]{1,4})?)\s*%)\s*", str(expansion))
    if match and match[1] and int(match[1]) > 0:
        return int(match[1])
    if match and match[2] and 0 < Fraction(match[2]) <= 100:
        return Fraction(match[2]) / 100
    raise UsageError(
        f"expansion must be a number from 1 up or a percentage such as '50%', not {expansion!r}."
    )


def checked_score(option: str, score: object) -> float:
    """What a user's own function returned, if it can be ranked."""
    if not isinstance(score, SupportsFloat) or math.isnan(float(score)):
        raise UsageError(f"The {option} function must return a number, not {score!r}.")
    return float(score)


def _require_choice(name: str, value: object, choices: Sequence[str]) -> None:
    if value not in choices:
        raise UsageError(f"{name} must be one of {', '.join(choices)}; not {value!r}.")


def _fraction(name: str, value: object) -> float:
    if not isinstance(value, Real) or not 0 <= float(value) <= 1:
        raise UsageError(f"{name} must be a number from 0 to 1, not {value!r}.")
    return float(value)
