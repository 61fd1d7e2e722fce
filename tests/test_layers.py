"""Imports run one way, heavy libraries load only when used, and stock rdflib is left as it was."""

import ast
import subprocess
import sys

import pytest

import jedipy.internal
from tests.support.needs import ROOT

BASE = {"model", "version"}
# What each part may import, besides itself, the model and what those named here may import.
BELOW = {
    "protocol": set(),
    "render": set(),
    "grammar": set(),
    "formats": set(),
    "sources": {"protocol", "formats", "render"},
    "search": {"protocol"},
    "eval": {"grammar", "search", "sources"},
    "relate": {"eval"},
    "opening": {"sources"},
    "info": {"sources"},
    "result": {"render"},
    "lifetime": {"eval", "opening"},
    "graph": {"info", "lifetime", "relate", "result"},
    "entry": {"graph"},
    "__init__": {"entry"},
    "internal": {"graph"},
    "browsing": {"internal"},
    "cli": {"__init__", "internal"},
    "__main__": {"cli"},
} | {name: set() for name in BASE}
PROTOCOL = {"jedipy.sources.protocol", "jedipy.sources.dictionary"}
HEAVY = {"flask", "networkx", "pyarrow", "pyspark", "redis", "rich", "scipy", "SPARQLWrapper", "waitress"}
HEAVY |= {"filelock", "pandas", "polars", "pyhornedowl"}
UNUSED_BY_DEMO = {"jedipy.relate", "jedipy.info", "jedipy.formats.pair_files", "jedipy.sources.endpoint"}


def part_of(module):
    return "protocol" if module in PROTOCOL else f"{module}.__init__".split(".")[1]


def allowed(part):
    return {part, *BASE}.union(*map(allowed, BELOW[part]))


def imported_by(file):
    for node in ast.walk(ast.parse(file.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom) and node.module == "jedipy":
            yield from (f"jedipy.{alias.name}" if alias.name in BELOW else "jedipy" for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            assert not node.level, f"{file} has a relative import"
            yield node.module


def python(script):
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, encoding="utf-8", timeout=120)
    assert done.returncode == 0, done.stderr
    return done.stdout


def test_imports_run_one_way():
    wrong = []
    for file in sorted((ROOT / "jedipy").rglob("*.py")):
        part = part_of(".".join(file.relative_to(ROOT).with_suffix("").parts))
        ours = [module for module in imported_by(file) if module.split(".")[0] == "jedipy"]
        wrong += [
            f"{file.relative_to(ROOT)}: {module}" for module in ours if part_of(module) not in allowed(part)
        ]
    assert wrong == []


@pytest.mark.parametrize(("folder", "own"), [("jedipy/cli", "cli"), ("webui/jedipy_webui", "browsing")])
def test_the_command_line_and_the_page_call_the_public_face_and_the_internal_interface_alone(folder, own):
    files = sorted((ROOT / folder).rglob("*.py"))
    modules = {module for file in files for module in imported_by(file) if module.split(".")[0] == "jedipy"}
    assert set(map(part_of, modules)) == {"__init__", "internal", "model", "render", own}
    offered = {"jedipy": [*jedipy.__all__, "browsing"], "jedipy.internal": jedipy.internal.__all__}
    assert [
        f"{file.name}: {alias.name}"
        for file in files
        for node in ast.walk(ast.parse(file.read_text(encoding="utf-8")))
        if isinstance(node, ast.ImportFrom) and node.module in offered
        for alias in node.names
        if alias.name not in offered[node.module]
    ] == []


@pytest.mark.parametrize(
    ("script", "unwanted"),
    [
        ("import jedipy", HEAVY | {"numpy", "click", "pyoxigraph"}),
        ("from jedipy.cli import main; main(['demo'], standalone_mode=False)", HEAVY | UNUSED_BY_DEMO),
    ],
)
def test_heavy_libraries_load_only_when_used(script, unwanted):
    loaded = python(f"import sys\n{script}\nprint(*sys.modules)").splitlines()[-1].split()
    assert "jedipy" in loaded
    assert unwanted.intersection(loaded) == set()


def test_importing_jedipy_makes_path_literals_paths():
    script = """
import rdflib, jedipy
print(rdflib.Literal("<e:a> <e:p> <e:b>", datatype="urn:jedipy:Path").toPython().length)
"""
    assert python(script) == "1\n"


def test_stock_rdflib_parses_and_answers_as_before():
    script = """
import pyparsing, rdflib
from rdflib.plugins import sparql
from rdflib.plugins.sparql import operators, parser

graph = rdflib.Graph().parse(data="<e:a> <e:p> <e:b> . <e:b> <e:p> <e:a>, 01 .", format="turtle")
QUERIES = [
    "SELECT * { <e:a> <e:p>-> ?x }",
    "SELECT * { <e:a> <e:p>{1,2} ?x }",
    "SELECT * { <e:a> _ ?x }",
    "SELECT * { ?s ?p ?o } DIVERSIFY 1",
    "SELECT * { <e:a> <e:p>* ?x } ORDER BY ?x",
    "SELECT * { BIND(<urn:jedipy:length>('<e:a>'^^<urn:jedipy:Path>) AS ?n) }",
    "SELECT * { BIND(jedi:length(1) AS ?n) }",
]

def outcome(text):
    try:
        return list(graph.query(text))
    except Exception as error:
        return repr(error)

def state():
    switches = {name: value for module in (rdflib, sparql) for name, value in vars(module).items()
                if name.isupper() and isinstance(value, bool)}
    return (
        [outcome(text) for text in QUERIES], switches, dict(sparql.CUSTOM_EVALS),
        dict(operators._CUSTOM_FUNCTIONS), pyparsing.ParserElement._parse, dict(vars(parser)),
    )

before = state()
import jedipy
assert len(jedipy.open(graph).query(QUERIES[0])) == len(graph.query(QUERIES[0], processor="jedi")) == 3
after = state()
print([repr(one) == repr(other) for one, other in zip(before, after)])
"""
    assert python(script) == f"{[True] * 6}\n"
