"""Building, opening and searching stores of generated graphs, at two sizes ten times apart."""

import tempfile
import time
from pathlib import Path
from statistics import median

import jedipy
from benchmarks.harness import duration, in_child, megabytes, print_table, skewed_graph
from benchmarks.peers import inputs
from jedipy.model.run import Run
from jedipy.sources.store import index_files

_SIZES = (2_000_000, 20_000_000)
_DIAMONDS = 4


def _index(files: list[Path], folder: Path) -> int:
    return len(index_files(files, folder, Run()))


def _open_and_search(folder: Path, start: str, end: str) -> tuple[float, float]:
    open_graph = jedipy.open  # The first use of the name imports the engine.
    started = time.perf_counter()
    kg = open_graph(folder)
    opening, seconds = time.perf_counter() - started, []
    for _ in range(200):
        started = time.perf_counter()
        rows = list(kg.query(f"SELECT * {{ {start} (_|^_)-> {end} }}"))
        seconds.append(time.perf_counter() - started)
    if len(rows) != 2**_DIAMONDS:
        raise AssertionError(f"{len(rows)} paths through {_DIAMONDS} diamonds")
    return opening, median(seconds)


def main() -> None:
    rows, (diamonds, *ends) = [], inputs.diamonds(_DIAMONDS)
    for size in _SIZES:
        with tempfile.TemporaryDirectory() as temporary:
            folder = Path(temporary)
            built = in_child(_index, [skewed_graph(size), diamonds], folder)
            times = in_child(_open_and_search, folder, *ends).value
            on_disk = sum(file.stat().st_size for file in folder.rglob("*")) / 2**20
        if built.value != size + 4 * _DIAMONDS:
            raise AssertionError(f"The store has {built.value} triples of {size}")
        figures = [duration(built.seconds), megabytes(built.peak_mb), megabytes(on_disk)]
        rows.append([f"{size:,}", *figures, *map(duration, times)])
    print_table(
        "Indexing large graphs",
        "`jedipy index` on generated N-Triples with hubs. Opening is timed in a fresh process with a warm "
        f"disk cache, without imports. The search lists the paths through the same {_DIAMONDS} diamonds in "
        "each store; the median of 200.",
        ["Triples", "Index time", "Peak memory", "On disk", "Opening", "A small search"],
        rows,
    )
