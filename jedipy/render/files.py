"""The file that the table of many pairs is written to."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from typing import TextIO

from jedipy.model.errors import DataError, UsageError


def delimiter_for(output: object) -> str:
    is_tsv = isinstance(output, str | os.PathLike) and os.fsdecode(output).lower().endswith(".tsv")
    return "\t" if is_tsv else ","


@contextmanager
def opened_output(output: str | os.PathLike[str] | TextIO, pairs: object) -> Iterator[TextIO]:
    """Refuses to write over the file that the `pairs` are from."""
    if not isinstance(output, str | os.PathLike):
        if not hasattr(output, "writelines"):
            raise UsageError(f"output must be the path of a file, or a text stream; not {output!r}.")
        yield output
        return
    files = [file for file in (output, pairs) if isinstance(file, str | os.PathLike) and os.path.exists(file)]
    if len(files) == 2 and os.path.samefile(*files):
        raise UsageError(
            f"{os.fspath(output)} holds the pairs, which writing there would erase. Name another file."
        )
    try:
        with open(output, "w", encoding="utf-8", errors="backslashreplace", newline="") as stream:
            yield stream
    except OSError as error:
        raise DataError(f"Cannot write {os.fspath(output)}: {error.strerror or error}.") from error
