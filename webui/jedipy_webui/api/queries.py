"""Queries for the page, some rows at a time."""

import time
from collections.abc import Iterator
from dataclasses import replace
from itertools import islice
from typing import Any

from flask import Blueprint
from rdflib.term import Literal, Node, Variable
from werkzeug.exceptions import BadRequest

from jedipy import LimitExceeded, QueryTimeout
from jedipy.browsing import order_key
from jedipy.internal import Answer, collect
from jedipy.model.names import fold
from jedipy.model.path import path_in
from jedipy.model.run import Run
from jedipy.render.answers import TRIPLE_HEADER, hint_if_any, in_order
from jedipy.render.results import Row, write_rows
from jedipy_webui.api.messages import Json, TermList, given, given_source, labels_in, outcome, shown_label
from jedipy_webui.site import Hangup, current_site, graph_of, new_run

ROWS_AT_ONCE = 200
"""A multiple of the page's table size."""

_COUNTING_SECONDS = 1
_TRIPLE = [Variable(name) for name in TRIPLE_HEADER]

routes = Blueprint("queries", __name__)


@routes.post("/query")
def query() -> Json:
    """Nothing is kept between requests: for later rows the query runs again, in its one order."""
    hangup = Hangup()
    run = new_run(hangup)
    answer = given_answer(run)
    offset = max(0, given("offset", int))
    run.limits.enforce("rows", offset, "rows in the result")
    numbered = in_given_order(answer, run)
    page = list(islice(numbered, offset, offset + ROWS_AT_ONCE + 1))
    seen, ended = offset + len(page), len(page) <= ROWS_AT_ONCE
    if not ended:
        hangup.give_up_at = time.monotonic() + _COUNTING_SECONDS
        more, ended = _count(numbered, run)
        seen += more
    rows, terms = [row for _, row in page[:ROWS_AT_ONCE]], TermList()
    paths = path_variables(answer, rows)
    return {
        "form": answer.form,
        "boolean": answer.boolean,
        "columns": answer.variables,
        "pathColumns": list(map(answer.variables.index, paths)),
        "rows": [[terms.cell(row.get(name)) for name in answer.variables] for row in rows],
        "numbers": [number for number, _ in page[:ROWS_AT_ONCE]],
        "total": seen if ended else None,
        "atLeast": seen,
        "exportable": {format: _rows_in_a_file(format, answer, rows) for format in ("csv", "json")},
        "hint": None if rows or answer.boolean else hint_if_any(answer.hint),
        "terms": terms.named_by(given_source()),
        **outcome(run),
    }


def given_answer(run: Run) -> Answer:
    """The request's answer, with a graph turned into rows of triples."""
    answer = graph_of(given_source(), run=run).answer(given("query", str), from_visitor=True)
    if answer.graph is None:
        return answer
    rows = (dict(zip(_TRIPLE, triple, strict=True)) for triple in in_order(answer.graph))
    return replace(answer, variables=_TRIPLE, rows=rows, path_variables=[], graph=None)


def path_variables(answer: Answer, first_rows: list[Row]) -> list[Variable]:
    found = {name for row in first_rows for name, term in row.items() if path_in(term)}
    return [name for name in answer.variables if name in found or name in answer.path_variables]


def in_given_order(answer: Answer, run: Run) -> Iterator[tuple[int, Row]]:
    """Each row with its number in the query's own order. Sorting holds them all, within the limits."""
    column = given("sortBy", int, -1)
    if column < 0:
        return enumerate(answer.rows, 1)
    if column >= len(answer.variables):
        raise BadRequest("The result has no such column.")
    rows: list[Row] = collect(replace(answer, form="SELECT"), run)["bindings"]
    cells = [row.get(answer.variables[column]) for row in rows]
    nodes = {cell for cell in cells if cell is not None and not isinstance(cell, Literal)}
    names = labels_in([given_source()], nodes, run)
    keys = {cell: _sort_key(cell, names) for cell in set(cells)}
    run.check()
    order = sorted(range(len(rows)), key=lambda at: keys[cells[at]], reverse=given("descending", bool, False))
    return ((at + 1, rows[at]) for at in order)


def _sort_key(cell: Node | None, names: dict[Node, str]) -> tuple[Any, ...]:
    """As ORDER BY, but an entity goes by the name that is shown, and a path by its cost and its length."""
    if (path := path_in(cell)) is not None:
        return 2, path.cost or 0, path.length
    if cell in names:
        return 1, fold(shown_label(cell, names[cell]))
    return (0,) if cell is None else (3, order_key(cell))


def _rows_in_a_file(format: str, answer: Answer, rows: list[Row]) -> int:
    """About how many rows like these an export can hold, with room for longer ones and for their labels."""
    site = current_site()
    size = sum(map(len, write_rows(format, answer.variables, rows))) * 1.5
    return min(site.limits.rows, int((site.reply_megabytes << 20) * len(rows) / size))


def _count(rows: Iterator[object], run: Run) -> tuple[int, bool]:
    """How many rows came before the run was stopped, and whether those were all."""
    count = 0
    try:
        for _ in rows:
            count += 1
            run.check()
    except (QueryTimeout, LimitExceeded):
        return count, False
    return count, True
