"""`jedipy index`."""

import shlex

import click

from jedipy.cli.options import reading_options
from jedipy.cli.output import tell
from jedipy.cli.progress import progress_bar
from jedipy.internal import build_store
from jedipy.model.errors import UsageError
from jedipy.model.run import Run


@click.command(short_help="Build a store folder that opens at once.")
@click.argument("files", nargs=-1, required=True, metavar="FILE...")
@click.option("-o", "--output", "folder", required=True, metavar="FOLDER", help="Where to write the store.")
@reading_options
@click.option("--spark", metavar="MASTER", help="Build it on Spark, from N-Triples or N-Quads.")
def index(
    files: tuple[str, ...],
    folder: str,
    prefixes: dict[str, str],
    columns: str | None,
    contexts: dict[str, str],
    lenient: bool,
    spark: str | None,
) -> None:
    """Build a store folder from files, folders or archives (- is standard input). It opens at once.

    A store that is already in FOLDER is replaced, in one step. Any other folder is left alone.

    \b
      jedipy index dump.nt.gz -o dump.store
    """
    if spark is not None and (prefixes or columns or contexts):
        raise UsageError(
            "--spark reads only N-Triples and N-Quads, and takes no --prefix, --columns or --context."
        )
    run = Run(progress=progress_bar())
    triples = build_store(
        files, folder, run, spark, prefixes=prefixes, columns=columns, contexts=contexts, lenient=lenient
    )
    use = shlex.join(["-d", folder, *([] if spark is None else ["--spark", spark])])
    tell(f"Stored {triples:,} triple{'s' * (triples != 1)}. Use it with {use}")
