"""Results as files."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import chain, count, islice

from flask import Blueprint, Response
from rdflib.term import Literal, Variable
from werkzeug.exceptions import BadRequest

from jedipy.internal import Answer
from jedipy.model.path import path_in
from jedipy.model.run import Run
from jedipy.render.cells import delimited
from jedipy.render.results import Row
from jedipy.render.terms import Names
from jedipy_webui.api.messages import given, given_source, labels_in, shown_label
from jedipy_webui.api.queries import given_answer, in_given_order, path_variables
from jedipy_webui.replies import whole_reply, write_result
from jedipy_webui.site import new_run

_FORMATS = {"csv": "text/csv", "json": "application/sparql-results+json"}
_LABELLED_AT_ONCE = 2000

routes = Blueprint("exports", __name__)


@routes.post("/export")
def export() -> Response:
    """With `first`, only so many rows. With `labelled`, each path is also written for people."""
    format, first = given("format", str), given("first", int, 0)
    if format not in _FORMATS:
        raise BadRequest(f"The format is one of: {', '.join(_FORMATS)}.")
    run = new_run()
    answer = given_answer(run)
    rows = (row for _, row in in_given_order(answer, run))
    answer = replace(answer, rows=islice(rows, min(first, run.limits.rows + 1)) if first > 0 else rows)
    if given("labelled", bool, False):
        answer = _with_texts(answer, run)
    return whole_reply(write_result(answer, format, run, spreadsheet=True), _FORMATS[format], run)


@routes.post("/spreadsheet")
def spreadsheet() -> Response:
    """A table that the page holds, as CSV without formulas."""
    rows = given("rows", list)
    if not all(isinstance(row, list) for row in rows):
        raise BadRequest("Each row is a list of cells.")
    return whole_reply(delimited(given("header", list), rows), "text/csv", new_run())


def _with_texts(answer: Answer, run: Run) -> Answer:
    """The column `path1_text` comes before `path1`."""
    batches = iter(lambda: list(islice(answer.rows, _LABELLED_AT_ONCE)), [])
    first = next(batches, [])
    texts: dict[Variable, Variable] = {}
    for name in path_variables(answer, first):
        choices = (Variable(f"{name}_text{number or ''}") for number in count())
        texts[name] = next(choice for choice in choices if choice not in answer.variables)

    def labelled(rows: list[Row]) -> Iterator[Row]:
        paths = [{name: path for name in texts if (path := path_in(row.get(name)))} for row in rows]
        terms = {term for own in paths for path in own.values() for term in path.nodes + path.predicates}
        labels = labels_in([given_source()], terms, run)
        names = Names(labels={term: shown_label(term, label) for term, label in labels.items()})
        for row, own in zip(rows, paths, strict=True):
            yield {**row, **{texts[name]: Literal(names.path(path)) for name, path in own.items()}}

    variables = [column for name in answer.variables for column in (texts.get(name), name) if column]
    return replace(
        answer, variables=variables, rows=chain.from_iterable(map(labelled, chain([first], batches)))
    )
