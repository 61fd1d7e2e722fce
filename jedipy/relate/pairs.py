"""`relate` or `explain` for each of many pairs."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from jedipy.formats.pair_files import PairRow
from jedipy.model.run import Run
from jedipy.relate.explain import ExplainOptions, Outcome, explain_pairs
from jedipy.relate.explain.explanation import PATH_COLUMNS
from jedipy.relate.routes import ROUTE_COLUMNS, RelateOptions, relate_pairs
from jedipy.sources.protocol import Source


def each_pair(
    method: str,
    sources: Mapping[str, Source],
    schema: Source | None,
    rows: Sequence[PairRow],
    options: Mapping[str, Any],
    run: Run,
    timeout: float | None,
) -> tuple[Sequence[str], Iterator[Outcome]]:
    """The columns of a path or a route, and each pair's outcome as it is done, within `timeout`."""
    more: dict[str, Any] = {"schema": schema, "timeout": timeout}
    if method == "relate":
        return ROUTE_COLUMNS, relate_pairs(sources, rows, RelateOptions(**options), run, **more)
    return PATH_COLUMNS, explain_pairs(sources, rows, ExplainOptions(**options), run, **more)
