import csv
import io
import json
import os
import shlex
import signal
import subprocess
import sys
from xml.etree import ElementTree

import networkx
import pytest
import rdflib
from click.testing import CliRunner

import jedipy
from jedipy.cli import main
from jedipy.cli.data import _grouped
from jedipy.relate.explain.options import SIMILAR_MAX_DEGREE

DATA = f'@prefix : <http://e/> . :a :p :b . :b :p :c . :c <{rdflib.RDFS.label}> "=Sée" .'
QUERY = "SELECT ?path1 { :a :p-> :c }"
PATH = "<http://e/a> <http://e/p> <http://e/b> <http://e/p> <http://e/c>"
TABLE = "path1\n─────────────\na ─p─→ b ─→ c\n"
ENDLESS = ["query", "-d", "sample", "SELECT * { ?s (_|^_)-> ?o }"]


@pytest.fixture(autouse=True)
def _files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.delenv("COLUMNS", raising=False)
    (tmp_path / "data.ttl").write_text(DATA, encoding="utf-8")
    (tmp_path / "query.rq").write_text(QUERY, encoding="utf-16")


def run(*arguments, input=None, charset="utf-8"):
    return CliRunner(charset=charset).invoke(main, arguments, input=input, catch_exceptions=False)


def output(*arguments, input=None):
    done = run("query", "-d", "data.ttl", *arguments, input=input)
    assert (done.exit_code, done.stderr) == (0, "")
    return done.stdout


def start(*arguments, **streams):
    streams = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE} | streams
    return subprocess.Popen([sys.executable, "-m", "jedipy", *arguments], **streams)


def test_the_demo_shows_its_query_and_three_picks():
    done = run("demo", "--lambda", "0.2")
    assert "DIVERSIFY 3 LAMBDA 0.2" in done.stdout
    assert done.stdout.count("→ Margrethe_II") == 3
    assert len(json.loads(run("demo", "-k", "5", "--format", "json").stdout)["results"]["bindings"]) == 5


def test_the_commands_that_the_demo_suggests_find_paths():
    suggested = [
        shlex.split(line) for line in run("demo").stdout.splitlines() if line.startswith("  jedipy ")
    ]
    outputs = [run(*words[1:]).stdout for words in suggested if words[1] != "serve"]
    assert ["─→" in text for text in outputs] == [True] * 3


def test_the_query_comes_from_an_argument_a_file_or_standard_input():
    assert output(QUERY) == output("-f", "query.rq") == TABLE
    assert output("-", input=QUERY) == output(input=QUERY) == output("-f", "-", input=QUERY) == TABLE


def test_data_comes_from_standard_input():
    assert run("query", "-d", "-", QUERY, input=DATA).stdout == TABLE


def test_relative_iris_of_files_side_by_side_agree(tmp_path):
    (tmp_path / "data.ttl").write_text("<a> <p> 1 .")
    (tmp_path / "query.rq").write_text("ASK { <a> <p> 1 }")
    assert output("-f", "query.rq") == "true\n"
    assert run("query", "-d", "data.ttl", "-f", "query.rq", "--base", "http://e/").stdout == "false\n"


@pytest.mark.parametrize("format", ["json", "xml", "csv", "tsv"])
def test_w3c_formats(format):
    result = rdflib.query.Result.parse(io.BytesIO(output(QUERY, "--format", format).encode()), format)
    assert [str(row.path1) for row in result] == [PATH]


@pytest.mark.parametrize("query", [QUERY, "CONSTRUCT WHERE { ?s :p ?o }"])
def test_graph_formats(query):
    for format in ("ttl", "nt"):
        graph = rdflib.Graph().parse(data=output(query, "--format", format), format=format)
        assert sorted(s[-1] + p[-1] + o[-1] for s, p, o in graph) == ["apb", "bpc"]
    assert networkx.parse_graphml(output(query, "--format", "graphml")).number_of_edges() == 2
    assert output(query, "--format", "dot").count(" -> ") == 2
    picture = ElementTree.fromstring(output(query, "--format", "svg", "--labels"))
    assert sorted(text.text for text in picture.findall(".//{*}text")) == ["=Sée", "a", "b", "p", "p"]


def test_constructed_triples_are_rows_in_the_tabular_formats():
    rows = list(csv.reader(io.StringIO(output("CONSTRUCT WHERE { :a :p ?o }", "--format", "csv"))))
    assert rows == [["subject", "predicate", "object"], ["http://e/a", "http://e/p", "http://e/b"]]


def test_a_match_without_variables_is_not_a_blank_table():
    assert "matches" in output("SELECT * { :a :p :b }")


def test_labels_prefixes_and_spreadsheets():
    assert output(QUERY, "--labels").endswith("a ─p─→ b ─→ =Sée\n")
    assert output("ASK { x:a x:p x:b }", "--prefix", "x=http://e/") == "true\n"
    assert output("SELECT ?name { ?x rdfs:label ?name }", "--spreadsheet") == "\ufeffname\n'=Sée\n"


def test_the_plan_and_doubts_go_to_standard_error():
    done = run("query", "-d", "data.ttl", QUERY, "--plan")
    assert (done.stdout, done.stderr.splitlines()[0]) == (TABLE, "Plan:")
    wide = "SELECT * { film:Humphrey_Bogart (_|^_){1,6}-> film:Cary_Grant }"
    done = run("query", "-d", "sample", wide, "-k", "3", "--limit", "budget=1", "--format", "tsv")
    assert (done.exit_code, len(done.stdout.splitlines())) == (0, 4)
    assert done.stderr.count("Warning: the answer is inexact.") == 1


def test_a_console_without_utf8_gets_plain_arrows_and_files_stay_utf8():
    arguments = ["query", "-d", "data.ttl", "SELECT ?path1 { :b _-> '=S\\u00E9e' }"]
    assert (
        run(*arguments, charset="ascii").stdout_bytes.splitlines()[-1] == rb'b -p-> c -rdfs:label-> "=S\xe9e"'
    )
    assert "Sée".encode() in run(*arguments, "--format", "csv", charset="ascii").stdout_bytes


def test_an_index_answers_as_its_files_do():
    done = run("index", "data.ttl", "-o", "my store")
    assert (done.exit_code, done.stderr) == (0, "Stored 3 triples. Use it with -d 'my store'\n")
    assert run("query", "-d", "my store", QUERY).stdout == TABLE
    assert len(jedipy.open("my store").query(QUERY)) == 1


def test_lenient_loading_says_how_much_it_skipped(tmp_path):
    (tmp_path / "dump.nt").write_text("<e:a> <e:p> <e:b> .\nrubbish\n")
    assert run("query", "-d", "dump.nt", "ASK {}").exit_code == 1
    done = run("query", "-d", "dump.nt", "--lenient", "ASK { <e:a> ?p ?o }")
    assert done.stdout == "true\n"
    assert done.stderr.startswith("Warning: Skipped 1 ")


def test_an_endpoint_takes_its_settings(oxigraph_url, tmp_path):
    source = ["-d", oxigraph_url(tmp_path / "data.ttl"), "--prefix", "=http://e/"]
    assert run("query", *source, QUERY, "--endpoint-setting", "batch_size=1").stdout == TABLE
    assert run("query", *source, QUERY, "--default-graph", "http://e/other").stdout == "No results.\n"
    assert "not both" in run("query", *source, QUERY, "--user", "me", "--token", "t").stderr


def test_sources_are_grouped_and_named(tmp_path):
    (tmp_path / "a=b.ttl").touch()
    (tmp_path / "x.store").mkdir()
    url = "http://me:secret@localhost/sparql?key=1"
    assert _grouped(["x.nt.gz", url, "x=1.ttl", "x.store", "a=b.ttl", "x=2.ttl", url]) == {
        "x-2": ["x.nt.gz", "a=b.ttl"],
        "localhost": [url],
        "x": ["1.ttl", "2.ttl"],
        "x-3": ["x.store"],
        "localhost-2": [url],
    }


@pytest.mark.parametrize(
    ("arguments", "status", "advice"),
    [
        (["SELECT * { ?s ex:p ?o }"], 1, "PREFIX ex:"),
        (["SELECT * { ?s :p “b” }"], 1, "quote"),
        (["SELECT * { ?s :p- > ?o }"], 1, "->"),
        ([QUERY, "-k", "0"], 2, "1 or more"),
        ([QUERY, "-k", "3", "--lambda", "2"], 2, "from 0"),
        ([QUERY, "--timeout", "0"], 2, "above 0"),
        ([QUERY, "--limit", "10"], 2, "NAME is one of query_length"),
        ([QUERY, "--limit", "rows=many"], 2, "N is a number"),
        ([QUERY, "--limit", "rows=0"], 2, "1 or more"),
        (["SELECT * { ?s ?p ?o } ORDER BY ?s", "--limit", "rows=2"], 1, "--limit rows=N"),
        ([QUERY, "--spreadsheet", "--format", "json"], 2, "writes CSV"),
        (["SELECT * { ?s :p ?o }", "--format", "svg"], 2, "Put an arrow"),
        (["ASK {}", "--format", "nt"], 2, "Put an arrow"),
        (["SELECT", "*", "{}"], 2, "single quotes"),
        (["query.rq"], 2, "Write -f before"),
        ([QUERY, "-f", "query.rq"], 2, "not both"),
        (["-f", "absent.rq"], 1, "absent.rq"),
        ([], 2, "Give a query"),
        (["-d", "-", "-"], 2, "both the data and the query"),
        ([QUERY, "-d", "absent.ttl"], 1, "absent.ttl"),
        ([QUERY, "-d", "other=data.ttl"], 2, "takes one source"),
        ([QUERY, "-d", ""], 2, "was given nothing"),
        ([QUERY, "--spark", "local"], 2, "jedipy index"),
    ],
)
def test_a_mistake_gets_a_sentence_that_says_what_to_do(arguments, status, advice):
    done = run("query", "-d", "data.ttl", *arguments)
    assert (done.exit_code, done.stdout) == (status, "")
    assert advice in done.stderr


@pytest.mark.parametrize(
    ("arguments", "advice"),
    [(["query", QUERY], "-d sample"), (["qeury"], "Did you mean 'query'"), (["index", "data.ttl"], "-o")],
)
def test_wrong_usage(arguments, advice):
    done = run(*arguments)
    assert done.exit_code == 2
    assert advice in done.stderr


@pytest.mark.parametrize(
    ("pattern", "advice"),
    [(":Victoria :hasChlid-> ?x", ":hasChild"), (":Victorai :hasChild-> ?x", ":Victoria")],
)
def test_an_empty_result_names_the_misspelt_term(pattern, advice):
    done = run("query", "-d", "sample", f"SELECT * {{ {pattern} }}")
    assert (done.exit_code, done.stdout) == (0, "No results.\n")
    assert advice in done.stderr


def test_a_time_out_ends_an_endless_answer():
    done = run(*ENDLESS, "--timeout", "0.05", "--format", "nt")
    assert done.exit_code == 1
    assert "time-out" in done.stderr


def test_an_endless_answer_is_streamed_and_a_closed_pipe_ends_it_quietly():
    with start(*ENDLESS, "--format", "tsv") as process:
        assert all(process.stdout.readline() for _ in range(1000))
        process.stdout.close()
        assert (process.wait(60), process.stderr.read()) == (0, b"")


@pytest.mark.skipif(os.name != "posix", reason="sends a POSIX signal")
def test_ctrl_c_leaves_no_traceback():
    # A test runner in the background passes on that it ignores the signal.
    with start(*ENDLESS, preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL)) as process:
        process.stdout.readline()
        process.send_signal(signal.SIGINT)
        _, errors = process.communicate(timeout=60)
    assert (process.returncode, errors.strip()) == (1, b"Interrupted.")


@pytest.mark.skipif(not os.path.exists("/dev/full"), reason="needs a device that is always full")
def test_a_full_disk_is_reported():
    with open("/dev/full", "wb") as full, start("demo", "--format", "csv", stdout=full) as process:
        assert process.stderr.read().startswith(b"Error: Cannot write the results: No space")
    assert process.returncode == 1


def test_the_help_names_the_degree_that_the_search_similar_avoids():
    assert f"; {SIMILAR_MAX_DEGREE} in the search similar" in " ".join(
        run("explain", "--help").stdout.split()
    )


@pytest.mark.parametrize(
    "arguments",
    [
        ["query", QUERY, "-k", "0"],
        ["relate", "a", "c", "--top", "0"],
        ["explain", "a", "c", "--top", "0"],
        ["equivalents", "p", "-k", "0"],
    ],
)
def test_a_bad_option_is_refused_before_the_data_is_loaded(arguments):
    done = run(*arguments, "-d", "missing.ttl")
    assert done.exit_code == 2
    assert "not 0" in done.stderr
