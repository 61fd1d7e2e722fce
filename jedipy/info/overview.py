"""The `Info` of a graph: how it is found, and how it is shown."""

import textwrap
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass

import numpy as np
from rdflib.term import BNode, Node

from jedipy.info.links import commonest, costs_of, links_among, split_annotations
from jedipy.info.sampling import take_sample
from jedipy.info.suggestion import suggest_chain, write_query
from jedipy.model.names import BUILT_IN_PREFIXES, fold, local_name
from jedipy.model.prefixes import WELL_KNOWN
from jedipy.model.run import Run
from jedipy.model.spelling import spell
from jedipy.render.cells import xml_text
from jedipy.render.table import table
from jedipy.render.terms import Names, printable, written
from jedipy.sources import entities
from jedipy.sources.labels import is_opaque, stand_in_labels
from jedipy.sources.protocol import Reader, Source
from jedipy.sources.views.choice import ViewName, fitting_view

_TOP = 10
_PREFIXES_SHOWN = 12
_VIEWS = {
    "owl": "restrictions are its edges",
    "wikidata": "the wdt: triples are its edges",
    "plain": "triples are its edges",
}


@dataclass(frozen=True, kw_only=True, repr=False)
class Info:
    """What a graph holds. Each count has the ten commonest terms, in order. Print it to read it."""

    triples: int | None
    """None for an endpoint with too many to count."""
    predicates: Mapping[Node, int]
    annotations: Mapping[Node, int]
    """The predicates that annotate edges, such as a distance."""
    classes: Mapping[Node, int]
    hubs: Mapping[Node, int]
    """Entities by their edges to and from other entities, without `rdf:type`."""
    sampled: int | None
    """How many triples the four counts above are taken from, where that is not all."""
    prefixes: Mapping[str, str]
    labels: Mapping[Node, str]
    view: ViewName
    """"owl", "wikidata" or "plain"."""
    query: str
    """One to try."""

    def __str__(self) -> str:
        return "".join(info_lines(self, None)).rstrip("\n")

    def __repr__(self) -> str:
        return str(self)

    def _repr_html_(self) -> str:
        return f"<pre>{xml_text(str(self))}</pre>"


def survey(source: Source, run: Run, language: str | None = None) -> Info:
    session = source.session(run)
    reader, terms = session.default_graph(), session.terms
    view = fitting_view(reader, session)
    sample = take_sample(reader, session, view, remote=source.remote)
    run.check()
    stated, annotations = split_annotations(sample.edges, terms)
    links = links_among(stated, view, reader, run, whole=sample.whole)
    costs = costs_of(stated, annotations, reader, run) if sample.whole else {}
    run.check()
    counts = [
        commonest(ids, terms, _TOP)
        for ids in (stated.predicate, annotations, sample.classes, np.append(links.near, links.far))
    ]
    chain = suggest_chain(links, view, costs, terms, run)
    return Info(
        triples=len(stated.near) + len(annotations) if sample.whole else sample.triples,
        predicates=counts[0],
        annotations=counts[1],
        classes=counts[2],
        hubs=counts[3],
        sampled=None if sample.whole else len(sample.edges.near),
        prefixes=dict(source.prefixes),
        labels=telling_labels(reader, [term for count in counts for term in count], language),
        view=view,
        query=write_query(chain, view, usable_prefixes(source.prefixes)),
    )


def telling_labels(reader: Reader, terms: Iterable[Node], language: str | None) -> dict[Node, str]:
    """Labels, with a name or a code for a blank node, and for an id such as `3`, that has none."""
    labels = entities.labels(reader, terms, language)
    nameless = [
        term
        for term, label in labels.items()
        if (label == spell(term) if isinstance(term, BNode) else is_opaque(term, label))
    ]
    return labels | stand_in_labels(reader, nameless, language)


def usable_prefixes(declared: Mapping[str, str]) -> dict[str, str]:
    """Those that a query needs no PREFIX line for. The data's own go before a well-known twin."""
    own = {**BUILT_IN_PREFIXES, **declared}
    return {name: iri for name, iri in WELL_KNOWN.items() if iri not in own.values()} | own


def info_lines(info: Info, width: int | None) -> Iterator[str]:
    triples = info.triples
    yield "Too many triples to count. " if triples is None else f"{triples:,} triple{'s' * (triples != 1)}. "
    yield f"The view that fits is {info.view}: {_VIEWS[info.view]}.\n"
    if info.sampled is not None:
        yield f"The counts below are of a sample of {info.sampled:,} triples, so they are only a hint.\n"
    prefixes = usable_prefixes(info.prefixes)
    for title, unit, counts in (
        ("predicate", "triples", info.predicates),
        ("annotation", "triples", info.annotations),
        ("class", "instances", info.classes),
        ("hub", "edges", info.hubs),
    ):
        labels = [_label(term, info.labels) for term in counts]
        digits = max(len(unit), len(f"{max(counts.values(), default=0):,}"))
        rows = [
            [f"{count:,}".rjust(digits), written(term, prefixes), label][: 2 + any(labels)]
            for (term, count), label in zip(counts.items(), labels, strict=True)
        ]
        if rows:
            yield "\n"
            yield from table([unit, title, "label"][: len(rows[0])], rows, Names(), width)
    if info.prefixes:
        rows = [[f"{prefix}:", iri] for prefix, iri in sorted(info.prefixes.items())]
        yield "\n"
        yield from table(["prefix", "IRI"], rows[:_PREFIXES_SHOWN], Names(), width)
        if others := " ".join(prefix for prefix, _ in rows[_PREFIXES_SHOWN:]):
            yield from (f"{line}\n" for line in textwrap.wrap(f"and {printable(others)}", width or 100))
    yield "\nA query to try:\n\n"
    yield from (f"  {printable(line)}\n" for line in info.query.split("\n"))


def _label(term: Node, labels: Mapping[Node, str]) -> str:
    label = labels.get(term, "")
    return "" if fold(label) == fold(local_name(str(term))) else label
