"""What the benchmarks share: data, child processes with a time cap, and Markdown tables."""

import contextlib
import importlib.metadata
import multiprocessing
import os
import platform
import re
import resource
import signal
import sys
import tempfile
import time
import traceback
from collections.abc import Callable, Iterable, Sequence
from multiprocessing.connection import Connection
from multiprocessing.process import BaseProcess
from pathlib import Path
from typing import Any, NamedTuple, Self

ROOT = Path(__file__).resolve().parents[1]
DATA = Path(os.environ.get("JEDIPY_DATA", ROOT.parent / "shared" / "data"))
SKEWED = "http://example.org/skewed/"

_PACKAGES = ("jedipy", "numpy", "rdflib", "pyoxigraph", "ladybug", "igraph", "networkx", "pyspark")


class MissingData(Exception):
    pass


def data_file(name: str) -> Path:
    if not (DATA / name).exists():
        raise MissingData(f"needs {name} in {DATA}; set JEDIPY_DATA to the folder that holds it")
    return DATA / name


def cached(name: str, write: Callable[[Path], object]) -> Path:
    """A file or folder kept under the temp folder between runs. `write` makes it where it is missing."""
    folder = Path(tempfile.gettempdir(), f"jedipy-benchmarks-{os.getuid()}")
    folder.mkdir(mode=0o700, exist_ok=True)
    if folder.stat().st_uid != os.getuid():
        raise PermissionError(f"{folder} belongs to another user; set TMPDIR to a folder of your own")
    if not (folder / name).exists():
        with tempfile.TemporaryDirectory(dir=folder) as draft:
            write(Path(draft, name))
            Path(draft, name).rename(folder / name)
    return folder / name


def skewed_graph(triples: int, seed: int = 0) -> Path:
    """An N-Triples file of exactly `triples` distinct triples, with hubs.

    It has a fifth as many nodes, `SKEWED + "n0"` and so on, and the 50 predicates `SKEWED + "p0"` and so on.
    The lower its number, the more often a term is used: objects are the most skewed, subjects the least.
    """
    return cached(f"skewed-{triples}-{seed}.nt", lambda path: _write_skewed(path, triples, seed))


def _write_skewed(path: Path, triples: int, seed: int) -> None:
    import numpy as np
    import pyarrow as pa
    import pyarrow.compute as pc

    random = np.random.default_rng(seed)
    nodes, predicates = max(triples // 5, 10), 50

    def draw(size: int, power: float, count: int) -> Any:
        return (size * random.random(count) ** power).astype(np.int64)

    keys = np.empty(0, np.int64)
    while lacking := triples - len(keys):
        edges = draw(nodes, 1.5, lacking) * predicates + draw(predicates, 2, lacking)
        keys = np.sort(np.append(keys, edges * nodes + draw(nodes, 3, lacking)), kind="stable")
        keys = keys[np.append(True, keys[1:] != keys[:-1])]
    random.shuffle(keys)
    with path.open("wb") as file:
        for block in np.array_split(keys, triples // 500_000 + 1):
            columns = np.unravel_index(block, (nodes, predicates, nodes))
            s, p, o = (pa.array(column).cast(pa.string()) for column in columns)
            lines = pc.binary_join_element_wise(
                f"<{SKEWED}n", s, f"> <{SKEWED}p", p, f"> <{SKEWED}n", o, "> .\n", ""
            )
            file.write(lines.buffers()[2][: pc.sum(pc.binary_length(lines)).as_py()])


class Measured(NamedTuple):
    value: Any
    """What the function returned; None when capped."""
    seconds: float
    """Wall-clock time of the call alone; the cap when capped."""
    peak_mb: float
    """The child's highest resident memory during the call, with all that it held before."""
    capped: bool = False


class Worker:
    """A child process that keeps `setup(*args)`, and times calls on it. A capped call restarts it.

    Functions must be defined at the top of a module, and their arguments and results must pickle.
    """

    def __init__(self, setup: Callable[..., object], *args: object) -> None:
        self._setup = setup, args
        self._child: tuple[BaseProcess, Connection] | None = None

    @property
    def stopped(self) -> bool:
        """Whether the next call will start a new process."""
        return self._child is None

    def call(self, function: Callable[..., object], *args: object, cap: float | None = None) -> Measured:
        """Time `function(state, *args)`."""
        process, pipe = self._child or self._start()
        pipe.send((function, args))
        self._receive(pipe)  # The imports that the call needs are done, so its clock has started.
        if cap is not None and not pipe.poll(cap):
            peak = _status_mb("VmHWM", process.pid) or 0
            self.close()
            return Measured(None, cap, peak, capped=True)
        return Measured(*self._receive(pipe))

    def close(self) -> None:
        if self._child is not None:
            (process, pipe), self._child = self._child, None
            # The child leads a group, so that a JVM or server it started goes with it.
            with contextlib.suppress(ProcessLookupError, PermissionError):
                os.killpg(process.pid, signal.SIGKILL)
            process.kill()
            process.join()
            pipe.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def _start(self) -> tuple[BaseProcess, Connection]:
        # A forked child would begin with all of this process's memory.
        context = multiprocessing.get_context("spawn")
        pipe, far_end = context.Pipe()
        process = context.Process(target=_serve, args=(far_end, *self._setup))
        process.start()
        far_end.close()
        self._child = process, pipe
        return self._child

    def _receive(self, pipe: Connection) -> Any:
        try:
            failure, reply = pipe.recv()
        except (EOFError, ConnectionError):
            failure, reply = "It ended without a reply, perhaps for lack of memory.", None
        if failure:
            self.close()
            raise RuntimeError(f"A child process failed.\n{failure}")
        return reply


def in_child(function: Callable[..., object], *args: object, cap: float | None = None) -> Measured:
    """Time `function(*args)` in a fresh process, which is ended after `cap` seconds."""
    with Worker(tuple) as worker:
        return worker.call(_without_state, function, *args, cap=cap)


def _without_state(_: object, function: Callable[..., object], *args: object) -> object:
    return function(*args)


def _serve(pipe: Connection, setup: Callable[..., object], setup_args: Sequence[object]) -> None:
    os.setpgid(0, 0)
    try:
        state = setup(*setup_args)
        while True:
            function, args = pipe.recv()
            with contextlib.suppress(OSError):
                Path("/proc/self/clear_refs").write_text("5")  # Linux: start the peak afresh.
            pipe.send((None, None))
            started = time.perf_counter()
            value = function(state, *args)
            pipe.send((None, (value, time.perf_counter() - started, peak_mb())))
            del value
    except Exception:
        with contextlib.suppress(ConnectionError):  # The parent may be gone.
            pipe.send((traceback.format_exc(), None))


def peak_mb() -> float:
    """This process's highest resident memory. On Linux `ru_maxrss` would include its parent's."""
    unit = 2**20 if sys.platform == "darwin" else 2**10
    return _status_mb("VmHWM", "self") or resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / unit


def _status_mb(field: str, process: int | str | None) -> float | None:
    kilobytes = _system_fact(f"/proc/{process}/status", field)
    return int(kilobytes.split()[0]) / 1024 if kilobytes else None


def _system_fact(file: str, field: str) -> str | None:
    try:
        found = re.search(rf"^{field}\s*:\s*(.+)", Path(file).read_text(), re.MULTILINE)
    except OSError:
        return None
    return found[1] if found else None


def machine() -> str:
    """The hardware and the versions, as a paragraph."""
    processor = _system_fact("/proc/cpuinfo", "model name") or platform.machine()
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    memory = os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES") / 2**30
    versions = [f"Python {platform.python_version()}"]
    for package in _PACKAGES:
        with contextlib.suppress(importlib.metadata.PackageNotFoundError):
            versions.append(f"{package} {importlib.metadata.version(package)}")
    hardware = f"{processor}, {cores} cores, {memory:.0f} GB, {platform.system()}"
    return f"Measured on {hardware}, with {', '.join(versions)}."


def print_table(title: str, method: str, header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """Print a heading, a paragraph on the method, and a Markdown table."""
    lines = [header, ["---"] * len(header), *rows]
    cells = [[str(cell).replace("|", "\\|") for cell in line] for line in lines]
    table = "\n".join(f"| {' | '.join(line)} |" for line in cells)
    print(f"### {title}\n\n{method}\n\n{table}\n", flush=True)


def duration(seconds: float) -> str:
    """
    >>> duration(0.00123), duration(0.25), duration(12.34)
    ('1.2 ms', '250 ms', '12.3 s')
    """
    if seconds >= 1:
        return f"{seconds:,.{2 if seconds < 10 else 1}f} s"
    return f"{seconds * 1000:.{2 if seconds < 0.001 else 1 if seconds < 0.01 else 0}f} ms"


def megabytes(amount: float) -> str:
    return f"{amount:,.0f} MB"
