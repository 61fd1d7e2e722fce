"""`jedipy query`."""

import os
import sys
from pathlib import Path

import click

from jedipy.cli.answers import Printer
from jedipy.cli.options import (
    Data,
    data_options,
    diversify_options,
    format_option,
    language_option,
    plan_option,
    view_option,
)
from jedipy.cli.output import finish
from jedipy.internal import check_options, read_text
from jedipy.model.errors import UsageError


@click.command(short_help="Answer a SPARQL query, which may use -> to return paths.")
@click.argument("words", nargs=-1, metavar="[QUERY | -]")
@data_options
@click.option("-f", "--file", metavar="FILE", help="Read the query from this file.")
@diversify_options
@view_option("plain")
@format_option()
@click.option("--labels", is_flag=True, help="Name entities by their labels in a table or a picture.")
@language_option
@click.option("--spreadsheet", is_flag=True, help="Write CSV that a spreadsheet reads safely, as text.")
@plan_option
@click.option("--base", metavar="IRI", help="Resolve the query's relative IRIs against this one.")
@click.option("--allow-service", is_flag=True, help="Let SERVICE send requests to other endpoints.")
def query(
    data: Data,
    words: tuple[str, ...],
    file: str | None,
    k: int | None,
    lambda_: float | None,
    view: str,
    output_format: str,
    labels: bool,
    language: str | None,
    spreadsheet: bool,
    plan: bool,
    base: str | None,
    allow_service: bool,
) -> None:
    """Answer a SPARQL query, which may use -> to return paths.

    The query is the argument, the file given with -f, or standard input.

    \b
      jedipy query -d sample 'SELECT * { :Victoria :hasChild-> :Charles_III }'
    """
    if spreadsheet and output_format not in ("table", "csv"):
        raise UsageError(f"--spreadsheet writes CSV, so it cannot go with --format {output_format}.")
    text = _query_text(words, file, data)
    if base is None and file not in (None, "-"):
        base = Path(os.path.abspath(str(file))).as_uri()
    options = {"k": k, "lambda_": lambda_, "view": view, "base": base, "allow_service": allow_service}
    check_options("query", **options)
    graph = data.start(one_source=True)
    printer = Printer(graph.answer(text, **options), graph, labels=labels, language=language)
    printer.write("spreadsheet" if spreadsheet else output_format)
    finish(graph.run, plan=plan)


def _query_text(words: tuple[str, ...], file: str | None, data: Data) -> str:
    if len(words) > 1:
        raise UsageError(
            "Give the query as one argument, in single quotes, and each data file with a -d of its own."
        )
    if words and file is not None:
        raise UsageError(
            "Give the query as an argument or with -f, not both. Each data file needs a -d of its own."
        )
    if words and words[0] != "-":
        if os.path.isfile(words[0]):
            raise UsageError(f"{words[0]} is a file. Write -f before a query file, or -d before data.")
        return words[0]
    if not words and file is None and (sys.stdin.isatty() or data.reads_standard_input):
        raise UsageError(_NO_QUERY)
    if file in (None, "-") and data.reads_standard_input:
        raise UsageError("Standard input cannot hold both the data and the query. Give the query with -f.")
    text = read_text(file or "-")
    if not text.strip():
        raise UsageError(f"{'Standard input' if file in (None, '-') else file} is empty. {_NO_QUERY}")
    return text


_NO_QUERY = "Give a query: as an argument in single quotes, with -f FILE, or on standard input."
