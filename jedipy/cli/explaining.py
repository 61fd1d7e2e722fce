"""What `jedipy relate` and `jedipy explain` share: a summary, similar pairs, and a file of pairs."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, Self

import click

from jedipy.cli.explain_output import Report, write_report
from jedipy.cli.options import Command, Data, with_options
from jedipy.cli.output import GRAPH_FORMATS, emit, finish, tell
from jedipy.cli.progress import progress_bar
from jedipy.internal import GraphInRun, read_pairs
from jedipy.model.errors import UsageError
from jedipy.model.run import Run
from jedipy.render.files import delimiter_for, opened_output

if TYPE_CHECKING:
    from jedipy import Explanation

_OPTIONS = [
    click.option("--summary", is_flag=True, help="Group the nodes of the paths found."),
    click.option(
        "--group-type", multiple=True, metavar="CLASS", help="In the summary, keep this type apart."
    ),
    click.option(
        "--group-predicate", multiple=True, metavar="NAME", help="In the summary, group by this predicate."
    ),
    click.option(
        "--similar-pairs", is_flag=True, help="Show the answer as SPARQL, and other pairs that fit it."
    ),
    click.option("--like", type=int, metavar="N", help="As --similar-pairs, for the pattern of number N."),
    click.option(
        "--pairs", metavar="FILE", help="Take each pair of a CSV or TSV file (- for standard input)."
    ),
    click.option("-o", "--output", metavar="FILE", help="With --pairs, write the CSV or TSV here."),
]


def extra_options(command: Command) -> Command:
    """Those that `Extras.taken_from` reads."""
    return with_options(command, _OPTIONS)


@dataclass(frozen=True)
class Extras:
    """What is asked for besides the paths of one question."""

    summary: bool
    types: Sequence[str]
    predicates: Sequence[str]
    similar_pairs: bool
    like: int | None
    ndcg: bool
    pairs: str | None
    output: str | None
    format: str
    plan: bool

    @classmethod
    def taken_from(cls, values: dict[str, Any]) -> Self:
        types, predicates, like = values.pop("group_type"), values.pop("group_predicate"), values.pop("like")
        return cls(
            values.pop("summary") or bool(types or predicates),
            types,
            predicates,
            values.pop("similar_pairs") or like is not None,
            like,
            values.pop("ndcg", False),
            *map(values.pop, ("pairs", "output", "output_format", "plan")),
        )

    def check_for_one_question(self) -> None:
        if self.output is not None:
            raise UsageError("--output goes with --pairs. To keep one explanation, redirect it with > FILE.")
        if self.format not in ("table", "text", "json") and self.summary and self.similar_pairs:
            raise UsageError(
                f"The format {self.format} holds the summary or the similar pairs, and not both."
            )
        if self.format in GRAPH_FORMATS and self.similar_pairs:
            raise UsageError("Similar pairs make no graph. Ask for them as table, json, csv, tsv or xml.")

    def write(self, explanation: Explanation, graph: GraphInRun) -> None:
        summary = similar = None
        if self.summary and explanation.paths:
            summary = graph.summary(explanation, self.types, self.predicates)
        if self.similar_pairs and explanation.paths:
            if self.like is not None and not 1 <= self.like <= len(explanation.paths):
                raise UsageError(f"--like takes the number of a path, from 1 to {len(explanation.paths)}.")
            similar = graph.similar_pairs(explanation, None if self.like is None else self.like - 1)
        ndcg = graph.ndcg(explanation) if self.ndcg else None
        write_report(Report(explanation, summary, similar, ndcg), self.format, graph)
        finish(graph.run, plan=self.plan)

    def write_each_pair(
        self, data: Data, entities: Sequence[str], method: str, options: Mapping[str, Any]
    ) -> None:
        """`method` is "relate" or "explain". The time-out is for each pair."""
        assert self.pairs is not None
        more = self.summary or self.similar_pairs or self.ndcg or self.plan
        if entities or more or self.format not in ("table", "csv", "tsv"):
            raise UsageError(
                "--pairs writes the paths of each pair as csv or tsv. Ask for the rest pair by pair."
            )
        if self.pairs == "-" and data.reads_standard_input:
            raise UsageError("The data and the pairs cannot both come from standard input.")
        rows = read_pairs(self.pairs)
        graph, problems = GraphInRun(Run(None, data.limits, progress_bar()), data.graph()), []

        def report(problem: str) -> None:
            problems.append(problem)
            tell(problem)

        delimiter = {"csv": ",", "tsv": "\t"}.get(self.format) or delimiter_for(self.output)
        lines = graph.pair_lines(method, rows, data.timeout, report, delimiter, **options)
        if self.output is None or self.output == "-":
            emit(lines)
        else:
            with opened_output(self.output, self.pairs) as stream:
                stream.writelines(lines)
        finish(graph.run)
        if problems:
            tell(f"{len(problems):,} of {len(rows):,} rows could not be explained.")
            raise click.exceptions.Exit(1)
