"""Opens what is given to the page. Nothing here takes a path, or the operator's credentials."""

from collections.abc import Sequence

from jedipy.formats.faults import Tell
from jedipy.formats.packing import Content, InMemory, contents
from jedipy.graph import KnowledgeGraph
from jedipy.model.errors import LimitExceeded
from jedipy.model.run import Run
from jedipy.sources.presets import PRESETS
from jedipy.sources.protocol import ALL_PREDICATES, Source

_MEGABYTE = 1 << 20


def open_uploads(
    name: str,
    files: Sequence[InMemory],
    run: Run,
    *,
    megabytes: int,
    tell: Tell,
    lenient: bool,
    columns: str | None,
) -> KnowledgeGraph:
    """The files as one source, unless they unpack to more than so many `megabytes`."""
    from jedipy.sources.store import load_files

    _check_unpacked_size(files, megabytes, run)
    return _graph(name, load_files(files, run, tell=tell, lenient=lenient, columns=columns), run)


def open_endpoint(name: str, address: str, run: Run) -> KnowledgeGraph:
    """`address` is a URL, or the name of a public service. It is asked now, so a bad one fails now."""
    from jedipy.sources.endpoint import Endpoint, EndpointSource
    from jedipy.sources.endpoint.settings import Preset

    known = next((settings for key, settings in PRESETS.items() if address in (key, settings["url"])), None)
    # `jedipy.open` would add the credentials of the environment, which are meant for the operator's sources.
    source = EndpointSource(Endpoint(address) if known is None else Preset(**known))
    try:
        source.session(run).default_graph().scan_up_to(ALL_PREDICATES, 1)
    except BaseException:
        source.close()
        raise
    return _graph(name, source, run)


def _graph(name: str, source: Source, run: Run) -> KnowledgeGraph:
    return KnowledgeGraph({name: source}, None, run.limits, None, name)


def _check_unpacked_size(files: Sequence[InMemory], megabytes: int, run: Run) -> None:
    """Before loading, so that a small file which unpacks without end takes no memory."""
    size = 0
    for content in (content for file in files for content in contents(file) if not content.foreign):
        is_parquet = content.head.startswith(b"PAR1")
        for part in [_parquet_size(content)] if is_parquet else map(len, content.chunks()):
            run.check()
            run.report(f"Checking {content.name}", content.stored.tell(), content.stored_size)
            if (size := size + part) > megabytes * _MEGABYTE:
                raise LimitExceeded(
                    f"Unpacked, this is more than {megabytes:,} MB. Open it with -d, or raise "
                    "--upload-megabytes."
                )


def _parquet_size(content: Content) -> int:
    """As its footer says. A cell may take less than a bit there, and counts as the 8 bytes of its id."""
    import pyarrow.parquet

    with content.seekable() as file:
        try:
            footer = pyarrow.parquet.read_metadata(file)
        except (pyarrow.ArrowException, OSError):
            return 0  # The loader says what is wrong.
    stated = sum(footer.row_group(number).total_byte_size for number in range(footer.num_row_groups))
    return int(max(stated, 8 * footer.num_rows * footer.num_columns))
