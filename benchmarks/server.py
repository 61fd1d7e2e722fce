"""`jedipy serve` under many clients and heavy queries, and the speed of its completion."""

import statistics
import time
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager

from benchmarks.harness import data_file, duration, megabytes, print_table
from tests.web.crowd import answers_alone, crowd
from tests.web.serving import ENDLESS, Server, serving

CLIENTS = 16
SECONDS = 30
TIMEOUT = 10
HEAVY = 4

_ROYALS = "PREFIX : <http://example.org/royals/> "
_DBPEDIA = "PREFIX : <http://dbpedia.org/resource/> PREFIX o: <http://dbpedia.org/ontology/> "
_FAMILIES = "?a :hasChild-> :Mergrethe_II_Queen_of_Denmark . ?a :hasChild-> :Carl_XVI_Gustav_King_of_Sweden"
_LIGHT = "dbpedia", _DBPEDIA + "SELECT * { :Albert_Einstein (_|^_){1,3}-> :Kurt_Gödel } DIVERSIFY 5"
_QUESTIONS = [
    _LIGHT,
    ("royals", _ROYALS + f"SELECT * {{ {_FAMILIES} }} DIVERSIFY 3 LAMBDA 0.2"),
    ("royals", _ROYALS + "SELECT * { ?a :hasChild{1,6}-> :Carl_XVI_Gustav_King_of_Sweden }"),
    ("royals", _ROYALS + "SELECT (COUNT(*) AS ?n) { ?a :hasChild+ :Mergrethe_II_Queen_of_Denmark }"),
    ("dbpedia", _DBPEDIA + "SELECT * { :Albert_Einstein (_|^_){1,3}-> :Karl_Popper }"),
    ("dbpedia", _DBPEDIA + "SELECT * { :Plato (ANY SHORTEST o:influenced->) :Karl_Popper }"),
    (
        "dbpedia",
        _DBPEDIA + "SELECT * { ?who o:birthPlace :Vienna ; o:deathPlace ?where } ORDER BY ?who ?where",
    ),
    ("dbpedia", _DBPEDIA + "ASK { :Kurt_Gödel o:birthPlace ?place }"),
]
_TYPED = {
    "entity": ["Albert Einstein", "kurt godel", "UNITED STATES", "zurich", "no such thing at all"],
    "predicate": ["birthPlace", "influenced", "spouse"],
}


def main() -> None:
    with _server() as server:
        _completion(server)
        _many_clients(server)
        _heavy_queries(server)


@contextmanager
def _server() -> Iterator[Server]:
    sources = [
        part for name in ("royals", "dbpedia") for part in ("-d", f"{name}={data_file(f'{name}.nt.gz')}")
    ]
    with serving(*sources, "--timeout", TIMEOUT) as server:
        yield server


def _seconds(call: Callable[..., object], *args: object, **fields: object) -> float:
    started = time.perf_counter()
    call(*args, **fields)
    return time.perf_counter() - started


def _completion(server: Server) -> None:
    def complete(kind: str, text: str) -> None:
        assert "terms" in server.api("complete", sources=["dbpedia"], kind=kind, text=text).json

    rows = []
    for kind, names in _TYPED.items():
        times = [_seconds(complete, kind, name[:end]) for name in names for end in range(1, len(name) + 1)]
        shown = [duration(value) for value in (times[0], statistics.median(times), max(times))]
        rows.append([kind, len(times), *shown])
    print_table(
        "Completion on dbpedia",
        "One HTTP request for each keystroke of a few names, on a server that has just started.",
        ["Of", "Keystrokes", "First", "Median", "Slowest"],
        rows,
    )


def _many_clients(server: Server) -> None:
    expected = answers_alone(server, _QUESTIONS)
    memory = []
    with ThreadPoolExecutor(1) as pool:
        running = pool.submit(crowd, server, expected, CLIENTS, seconds=SECONDS)
        while not running.done():
            memory.append(server.megabytes())
            time.sleep(0.25)
    verdicts, times = running.result()
    quarter = len(memory) // 4
    by_quarter = [statistics.mean(memory[at * quarter : (at + 1) * quarter]) for at in range(4)]
    failed = len(times) - verdicts["right"] - verdicts["wrong"]
    print_table(
        f"{CLIENTS} clients for {SECONDS} s",
        f"Each client goes round {len(expected)} queries on royals and dbpedia, the two-family query "
        "among them. Every reply is compared, byte for byte, with the one that the server gave alone.",
        ["Measure", "Result"],
        [
            ["Replies", f"{len(times):,} ({len(times) / SECONDS:.0f} a second)"],
            ["Median; slowest", f"{duration(statistics.median(times))}; {duration(times[-1])}"],
            ["Wrong answers", verdicts["wrong"]],
            ["Statuses other than 200", failed],
            ["Mean memory in each quarter", ", ".join(map(megabytes, by_quarter))],
        ],
    )


def _heavy_queries(server: Server) -> None:
    source, query = _LIGHT

    def light() -> None:
        assert server.sparql(query, source=source).rows

    def heavy() -> None:
        assert server.sparql(ENDLESS, source="royals").status == 503

    alone = statistics.median(_seconds(light) for _ in range(20))
    rows = []
    for count in (1, HEAVY):
        with ThreadPoolExecutor(count) as pool:
            running = [pool.submit(_seconds, heavy) for _ in range(count)]
            beside = []
            while not any(future.done() for future in running):
                beside.append(_seconds(light))
        stopped = max(future.result() for future in running)
        rows.append([count, *map(duration, (alone, statistics.median(beside), max(beside), stopped))])
    print_table(
        "Beside heavy queries",
        f"A top-5 path query on dbpedia is repeated while endless joins run into a time-out of {TIMEOUT} s.",
        ["Heavy queries", "Alone", "Median beside them", "Slowest", "They get their 503 after"],
        rows,
    )
