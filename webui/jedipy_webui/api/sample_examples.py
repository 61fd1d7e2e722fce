"""The examples for the bundled data."""

from collections.abc import Mapping, Sequence

from rdflib.term import URIRef

_ROYALS = "http://example.org/royals/"
_FILMS = "http://example.org/films/"
_TOWNS = "urn:jedipy:data/"

_QUERIES = {
    "Two royal families": """\
SELECT * WHERE {
  ?ancestor :hasChild-> :Margrethe_II .
  ?ancestor :hasChild-> :Carl_XVI_Gustaf .
}
DIVERSIFY 3 LAMBDA 0.5""",
    "Every line from George II to Charles III": """\
SELECT * WHERE {
  :George_II :hasChild-> :Charles_III .
}""",
    "Any link between Bogart and Hitchcock": """\
SELECT * WHERE {
  film:Humphrey_Bogart (!a|^!a){1,4}-> film:Alfred_Hitchcock .
}
DIVERSIFY 5 LAMBDA 0.5""",
    "Where the cast of Casablanca came from": """\
SELECT * WHERE {
  film:Casablanca (film:starring/:wasBornIn/:isLocatedIn){1}-> ?country .
}""",
    "The shortest chains of co-stars": """\
SELECT * WHERE {
  film:Brigitte_Helm
    (ALL SHORTEST (^film:starring/film:starring)-> AS ?chain)
    film:Cary_Grant .
}""",
    "Lines of descent through women only": """\
SELECT ?heir ?generations ?line WHERE {
  :Victoria
    (:hasChild{2,}-> AS ?line THROUGH ?n { ?n a :Woman })
    ?heir .
  BIND(jedi:length(?line) AS ?generations)
}
ORDER BY DESC(?generations)""",
}

_GROUPS = [
    ("Peter Lorre", "Ingrid Bergman"),
    ("Peter Lorre", "Humphrey Bogart", "Ingrid Bergman"),
    ("Humphrey Bogart", "Alfred Hitchcock"),
    ("Ingrid Bergman", "Federico Fellini"),
    ("Margrethe II of Denmark", "Carl XVI Gustaf of Sweden"),
]

_PAIRS = [
    ("Humphrey Bogart", "Alfred Hitchcock", 4),
    ("Fritz Lang", "Peter Lorre", 3),
    ("Ingrid Bergman", "Federico Fellini", 3),
    ("Margrethe II of Denmark", "Carl XVI Gustaf of Sweden", 4),
]

_EXPRESSIONS = {
    "The country of a birthplace": ":wasBornIn/:isLocatedIn",
    "A film's director": "film:director",
    "Parents of one child": ":hasChild/^:hasChild",
}

_ROUTE_QUERIES = {
    "The three shortest ways to Kingsquay": """\
SELECT * WHERE {
  :Ashport (CHEAPEST 3 _-> COST :km AS ?km) :Kingsquay .
}""",
    "Fast routes that differ": """\
SELECT * WHERE {
  :Ashport (_-> COST :minutes AS ?minutes) :Kingsquay .
}
DIVERSIFY 3 LAMBDA 0.5""",
    "By road, round Elmstead": """\
SELECT * WHERE {
  :Ashport (CHEAPEST 2 :road-> COST :km AS ?km THROUGH ?via { FILTER(?via NOT IN (:Elmstead)) }) :Kingsquay .
}""",
}


def _examples(
    queries: Mapping[str, str],
    groups: Sequence[Sequence[str]],
    pairs: Sequence[tuple[str, str, int]],
    expressions: Mapping[str, str],
) -> dict[str, object]:
    return {
        "query": [{"title": title, "query": query} for title, query in queries.items()],
        "relate": [
            {"title": f"{', '.join(names[:-1])} and {names[-1]}", "entities": names} for names in groups
        ],
        "explain": [
            {"title": f"{one} and {other}", "from": one, "to": other, "options": {"max_length": edges}}
            for one, other, edges in pairs
        ],
        "equivalents": [
            {"title": title, "expression": text, "options": {"rank": "overlap", "ignore": "rdf:type"}}
            for title, text in expressions.items()
        ],
    }


BUNDLED = [
    (
        [URIRef(f"{_ROYALS}Margrethe_II"), URIRef(f"{_FILMS}Fritz_Lang")],
        _examples(_QUERIES, _GROUPS, _PAIRS, _EXPRESSIONS),
    ),
    (
        [URIRef(f"{_TOWNS}Ashport"), URIRef(f"{_TOWNS}Kingsquay")],
        _examples(_ROUTE_QUERIES, [("Ashport", "Foxley")], [("Ashport", "Foxley", 3)], {"A road": ":road"}),
    ),
]
"""A source that has these nodes is taken for bundled data, and gets these examples."""
