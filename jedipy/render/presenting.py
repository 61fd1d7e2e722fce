"""How a result reads, draws and fills a table. Its methods for that are not public, so these call them."""

from collections.abc import Iterable, Sequence
from typing import Protocol

from jedipy.render.diagram import Diagram

Cells = tuple[Sequence[str], Iterable[Sequence[object]]]
"""A header, and the rows under it."""


class Readable(Protocol):
    def _lines(self, width: int | None) -> Iterable[str]: ...


class Drawable(Protocol):
    def _diagram(self) -> Diagram: ...


class Tabular(Protocol):
    def _cells(self) -> Cells: ...


def lines_of(result: Readable, width: int | None) -> Iterable[str]:
    """For people. The lines bring their own ends, and without a `width` none is wrapped."""
    return result._lines(width)


def diagram_of(result: Drawable) -> Diagram:
    return result._diagram()


def cells_of(result: Tabular) -> Cells:
    """For CSV and the like."""
    return result._cells()
