"""The first questions that are offered for a graph."""

import pytest

import jedipy
from jedipy.formats.packing import InMemory
from jedipy.info.starts import find_starts
from jedipy.internal import GraphInRun
from jedipy.model.run import Run
from tests.support.needs import data_file
from tests.support.wikidata import timed_out


def starts_in(kg):
    (source,) = GraphInRun(Run(), kg).sources.values()
    return find_starts(source, Run())


def table(text):
    return jedipy.open(InMemory("edges.csv", text.encode()))


@pytest.mark.parametrize(
    ("header", "last", "cost"),
    [("id,km", "9,2.5", "km"), ("id,km", "9,", None), ("id,km", "9,-1", None), ("note,end", "x,3", "end")],
)
def test_the_query_to_try_has_a_cost_only_where_every_edge_has_one(header, last, cost):
    kg = table(f"source,target,{header}\na,b,7,1\nb,c,8,1\na,c,{last}\nc,d,6,4\n")
    query = kg.info().query
    assert (f"COST :{cost} " in query, "COST" in query) == (bool(cost), bool(cost))
    assert kg.query(query)


def test_the_query_to_try_in_an_ontology_walks_a_restriction():
    with jedipy.open(data_file("go-nucleus.obo.gz")) as kg:
        paths = [row.path1.toPython() for row in kg.query(kg.info().query)]
        assert "part of" in {kg.label(predicate) for path in paths for predicate in path.predicates}


def test_a_pair_is_alike_and_shares_more_than_a_hub():
    people = "".join(f"p{number},gender,male\n" for number in range(300))
    films = "".join(f"{who},actedIn,{film}\n" for who in ("p1", "p2") for film in ("f1", "f2"))
    kg = table(f"source,relation,target\n{people}{films}p0,knows,p1\np0,knows,p2\n")
    assert set(map(kg.label, starts_in(kg).pairs[0])) == {"p1", "p2"}


def test_wikidata_is_surveyed_without_a_scan(wikidata):
    with jedipy.open("wikidata") as kg:
        info = kg.info()
    assert (info.triples, info.view, timed_out(wikidata)) == (None, "wikidata", [])
    assert info.classes
