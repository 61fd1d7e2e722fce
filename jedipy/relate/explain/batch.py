"""Many pairs at a time, to CSV. A row that fails is reported, and the rest go on."""

import os
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from typing import NamedTuple, TextIO

from rdflib.term import Node

from jedipy.formats.pair_files import PairRow, read_pairs
from jedipy.formats.text_files import FilePath
from jedipy.model.errors import JediError, UsageError
from jedipy.model.run import Run
from jedipy.relate.explain.context import Library
from jedipy.relate.explain.explanation import PATH_COLUMNS, Explanation, explain
from jedipy.relate.explain.options import ExplainOptions
from jedipy.relate.explain.part_of_run import PartOfRun
from jedipy.relate.explain.schema import given_targets
from jedipy.render.cells import delimited
from jedipy.render.files import delimiter_for, opened_output
from jedipy.render.presenting import cells_of
from jedipy.sources.protocol import Source

CSV_HEADER = ("line", "source", "target", "status", *PATH_COLUMNS, "message")

Pairs = FilePath | Iterable[PairRow | Sequence[Node | str]]


class Outcome(NamedTuple):
    row: PairRow
    explanation: Explanation | None
    problem: str | None


def explain_pairs(
    sources: Mapping[str, Source],
    rows: Sequence[PairRow],
    options: ExplainOptions,
    run: Run,
    *,
    schema: Source | None = None,
    timeout: float | None = None,
) -> Iterator[Outcome]:
    """Explain each row, lazily, within `timeout`. `run` bounds the whole batch, and hears of its progress."""
    # A bad predicate would fail on every row, so it is refused now.
    given_targets(Library(sources, schema, run), options)
    return outcomes_of(
        rows, lambda row, part: explain(sources, row.source, row.target, options, part, schema), run, timeout
    )


def outcomes_of(
    rows: Sequence[PairRow], answer: Callable[[PairRow, Run], Explanation], run: Run, timeout: float | None
) -> Iterator[Outcome]:
    # A bad time-out would fail on every row, so it is refused now.
    Run(timeout)

    def outcome(row: PairRow) -> Outcome:
        run.check()
        if row.problem:
            return Outcome(row, None, row.problem)
        part = PartOfRun(run, timeout)
        try:
            explanation = answer(row, part)
        except JediError as error:
            run.check()
            return Outcome(row, None, str(error))
        for reason in part.inexact_reasons:
            run.mark_inexact(reason)
        return Outcome(row, explanation, None)

    def outcomes() -> Iterator[Outcome]:
        for done, row in enumerate(rows):
            run.report("Explaining pairs", done, len(rows))
            yield outcome(row)
        run.report("Explaining pairs", len(rows), len(rows))

    return outcomes()


def write_csv(
    outcomes: Iterable[Outcome], columns: Sequence[str], pairs: Pairs, output: FilePath | TextIO
) -> list[str]:
    """Write a line for each path of each pair, and return what was wrong with the rows that failed."""
    problems: list[str] = []
    with opened_output(output, pairs) as stream:
        stream.writelines(csv_lines(outcomes, columns, problems.append, delimiter_for(output)))
    return problems


def pair_rows(pairs: Pairs) -> list[PairRow]:
    if isinstance(pairs, str | os.PathLike):
        return read_pairs(pairs)
    if not isinstance(pairs, Iterable):
        raise UsageError(f"pairs must be a CSV or TSV file, or pairs of entities; not {pairs!r}.")
    return [_row(line, pair) for line, pair in enumerate(pairs, 1)]


def csv_lines(
    outcomes: Iterable[Outcome], columns: Sequence[str], report: Callable[[str], None], delimiter: str
) -> Iterator[str]:
    def rows() -> Iterator[Sequence[object]]:
        for outcome in outcomes:
            if outcome.problem:
                report(f"Line {outcome.row.line}: {outcome.problem}")
            yield from csv_rows(outcome, columns)

    return delimited((*CSV_HEADER[:4], *columns, CSV_HEADER[-1]), rows(), delimiter)


def csv_rows(outcome: Outcome, columns: Sequence[str] = PATH_COLUMNS) -> list[tuple[object, ...]]:
    """The cells under `CSV_HEADER`. `delimited` keeps a spreadsheet from running them."""
    pair, explanation = outcome.row[:3], outcome.explanation
    blank = (None,) * len(columns)
    if explanation is None:
        return [(*pair, "error", *blank, outcome.problem)]
    if not explanation.paths:
        return [(*pair, "unconnected", *blank, explanation.message)]
    _, rows = cells_of(explanation)
    return [(*pair, "ok" if explanation.exact else "inexact", *cells, None) for cells in rows]


def _row(line: int, pair: object) -> PairRow:
    match pair:
        case PairRow():
            return pair
        case [str(source), str(target)]:
            return PairRow(line, source, target)
        case _:
            return PairRow(line, "", "", f"A pair is two entities, not {pair!r}.")
