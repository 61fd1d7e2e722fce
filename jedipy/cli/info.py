"""`jedipy info`."""

import json
from dataclasses import fields

import click

from jedipy.cli.options import Data, data_options, format_option, language_option
from jedipy.cli.output import emit, finish, show, terminal_width
from jedipy.internal import info_lines


@click.command(short_help="Say what the data holds, and give a query to try.")
@data_options
@format_option("table", "json")
@language_option
def info(data: Data, language: str | None, output_format: str) -> None:
    """Show the size of the data, its commonest predicates and classes, its hubs, and a query to try.

    Of a large endpoint it reads only a sample.

    \b
      jedipy info -d sample
    """
    graph = data.start(one_source=True)
    found = graph.info(language=language)
    if output_format == "json":
        entries = {field.name: getattr(found, field.name) for field in fields(found)}
        emit([json.dumps(entries, ensure_ascii=False, indent=2), "\n"])
    else:
        show(info_lines(found, terminal_width()))
    finish(graph.run)
