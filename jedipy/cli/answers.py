"""Writes the answer to a query in the format asked for."""

import warnings
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import chain, islice

from rdflib.term import Literal, Node, Variable

from jedipy.cli.output import GRAPH_FORMATS, emit, emit_graph, show, tell, terminal_width
from jedipy.internal import Answer, GraphInRun, collect
from jedipy.model.errors import JediError
from jedipy.model.path import path_in
from jedipy.model.run import Run
from jedipy.render.answers import TRIPLE_HEADER, hint_if_any, in_order, no_graph_error, paths_in
from jedipy.render.results import Row, write_boolean, write_rows
from jedipy.render.table import table
from jedipy.render.terms import Names

_LABELLED_AT_ONCE = 500
_ROWS_FOR_A_HINT, _IDS_FOR_A_HINT, _SECONDS_FOR_A_HINT = 50, 20, 3
_BYTE_ORDER_MARK = "\ufeff"


class Printer:
    """Rows are written as they are found, except where the format needs the whole graph first.

    `width` is that of a table in a pipe or a file.
    """

    def __init__(
        self,
        answer: Answer,
        graph: GraphInRun,
        *,
        labels: bool = False,
        language: str | None = None,
        width: int | None = None,
    ) -> None:
        self._width = terminal_width() or width
        self._answer = answer
        self._graph = graph
        # A query that fails before its first row should print nothing, not even a header.
        first = list(islice(answer.rows, 1))
        self._empty = not (first or answer.boolean or answer.graph)
        self._rows = chain(first, answer.rows)
        self._language = language
        self._with_labels = labels or bool(language)
        self._labels: dict[Node, str] = {}
        self._names = Names(answer.prefixes, self._labels)

    def write(self, format: str) -> None:
        """`format` is one of those of `--format`, or "spreadsheet"."""
        answer = self._answer
        if answer.boolean is not None:
            if format in GRAPH_FORMATS:
                raise no_graph_error()
            emit(write_boolean(format, answer.boolean))
        elif format in GRAPH_FORMATS:
            self._write_graph(format)
        elif answer.graph is not None:
            variables = [Variable(name) for name in TRIPLE_HEADER]
            rows = (dict(zip(variables, triple, strict=True)) for triple in in_order(answer.graph))
            self._write_rows(format, variables, rows)
        else:
            self._write_rows(format, answer.variables, self._rows)
        if self._empty and (hint := hint_if_any(answer.hint)):
            tell(hint)

    def _write_rows(self, format: str, variables: Sequence[Variable], rows: Iterator[Row]) -> None:
        if format == "spreadsheet":
            # Without the mark, Excel reads the file in a legacy code page.
            emit(chain([_BYTE_ORDER_MARK], write_rows("csv", variables, rows, spreadsheet=True)))
        elif format != "table":
            emit(write_rows(format, variables, rows))
        elif self._empty:
            show(["No results.\n"])
        elif not variables:
            show(["The pattern matches, and has no variables to show.\n"])
        else:
            first: list[Node] = []

            def cells() -> Iterator[list[Node | None]]:
                for number, row in enumerate(self._labelled(rows)):
                    values = [row.get(variable) for variable in variables]
                    if number < _ROWS_FOR_A_HINT:
                        first.extend(value for value in values if value is not None)
                    yield values

            show(table(variables, cells(), self._names, self._width))
            if not self._with_labels:
                self._hint_at_labels(first)

    def _hint_at_labels(self, values: list[Node]) -> None:
        """Where ids such as Q42 were shown that have labels, and the query did not show those itself."""
        terms = _terms_in(values)
        # The answer stands without the hint.
        with suppress(JediError), warnings.catch_warnings(action="ignore"):
            named = GraphInRun(Run(_SECONDS_FOR_A_HINT), self._graph).labels_of_ids(terms, _IDS_FOR_A_HINT)
            shown = {str(term) for term in terms if isinstance(term, Literal)}
            if named and shown.isdisjoint(named.values()):
                term, label = next(iter(named.items()))
                tell(f"Add --labels to see names, such as '{label}' for {self._names.short(term)}.")

    def _write_graph(self, format: str) -> None:
        answer = self._answer
        if answer.graph is not None:
            triples = in_order(answer.graph)
            self._learn_labels(chain.from_iterable(triples))
            emit_graph(format, self._names, answer.prefixes, triples=triples)
            return
        rows: Iterator[Row] = self._rows
        if format not in ("ttl", "nt"):
            # Nothing is written until the last row, so the limits must end an endless answer.
            rows = self._labelled(iter(collect(replace(answer, rows=rows), self._graph.run)["bindings"]))
        emit_graph(format, self._names, answer.prefixes, paths=paths_in(rows))

    def _labelled(self, rows: Iterator[Row]) -> Iterator[Row]:
        if not self._with_labels:
            yield from rows
        while batch := list(islice(rows, _LABELLED_AT_ONCE)):
            self._learn_labels(term for row in batch for term in row.values())
            yield from batch

    def _learn_labels(self, values: Iterable[Node]) -> None:
        if not self._with_labels:
            return
        new = [
            term for term in _terms_in(values) if not isinstance(term, Literal) and term not in self._labels
        ]
        self._labels.update(self._graph.labels(new, self._language))


def _terms_in(values: Iterable[Node]) -> list[Node]:
    terms: list[Node] = []
    for value in values:
        path = path_in(value)
        terms += [value] if path is None else path.nodes + path.predicates
    return terms
