"""The `KnowledgeGraph` that `jedipy.open` returns."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from itertools import chain, islice
from numbers import Integral
from typing import TYPE_CHECKING, Any, TextIO

from rdflib.namespace import OWL, RDF
from rdflib.term import BNode, Literal, Node, URIRef

from jedipy.eval import QueryOptions, answer_paths, answer_query, collect
from jedipy.lifetime import OpenSources
from jedipy.model.limits import Limits
from jedipy.model.path import Path, path_in
from jedipy.model.run import Run
from jedipy.opening import Location
from jedipy.render.terms import Names
from jedipy.result import Result
from jedipy.search import Similarity
from jedipy.sources.entities import labels, resolve
from jedipy.sources.protocol import Source

if TYPE_CHECKING:
    from jedipy.info import Info
    from jedipy.relate.equivalents import Equivalents
    from jedipy.relate.explain import Explanation
    from jedipy.relate.routes import Relationship

Entity = Node | str


class KnowledgeGraph(OpenSources):
    """Open data, from `jedipy.open`. Several threads may use it at once.

    Every method takes `timeout`, in seconds, and `limits`. An entity is an rdflib term, or as text an IRI,
    a prefixed name, a local name or a label; `language` is that of the labels. An inexact answer issues an
    `InexactWarning`.
    """

    def query(
        self,
        text: str,
        *,
        k: int | None = None,
        lambda_: float | None = None,
        bindings: Mapping[str, Node] | None = None,
        similarity: Similarity | None = None,
        view: str = "plain",
        base: str | None = None,
        allow_service: bool = False,
        timeout: float | None = None,
        limits: Limits | None = None,
    ) -> Result:
        """Answer a SPARQL query, which may use `->`. All the work is done before this returns.

        Args:
            k, lambda_: Stand for `DIVERSIFY k LAMBDA λ`, and override their parts of such a clause.
            bindings: rdflib terms for variables, by name. This is the safe way to pass a user's text.
            similarity: Replaces the Jaccard index of two candidates' sets of terms; from 0 to 1.
            view: The edges of the path patterns that have no `OVER`: "plain", "owl", "wikidata" or "auto".
            base: The IRI against which relative IRIs are resolved.
            allow_service: Let `SERVICE` send requests to the endpoints that the query names.
        """
        run = self._run(timeout, limits)
        options = QueryOptions(
            k=k,
            lambda_=lambda_,
            similarity=similarity,
            bindings=bindings or {},
            view=view,
            base=base,
            allow_service=allow_service,
        )
        answer = answer_query(self._only_source(), text, options, run)
        result = Result(collect(answer, run), answer.prefixes, run, answer.hint)
        self._finish(run)
        return result

    def paths(
        self,
        source: Entity | None,
        verb: str,
        target: Entity | None,
        *,
        k: int | None = None,
        lambda_: float | None = None,
        similarity: Similarity | None = None,
        view: str = "plain",
        language: str | None = None,
        timeout: float | None = None,
        limits: Limits | None = None,
    ) -> Iterator[Path]:
        """The paths that match `verb`, such as `":hasChild->"`, lazily. An end that is None is free.

        With `k`, they are the diversified picks, in order. `timeout` counts only the time spent searching.
        """
        run = self._run(timeout, limits)
        data = self._only_source()
        options = QueryOptions(k=k, lambda_=lambda_, similarity=similarity, view=view)
        start, end = (_end_of_path(data, entity, language, run) for entity in (source, target))
        paths = answer_paths(data, start, verb, end, options, run)
        if timeout is not None:
            paths = run.timed(chain([Path(RDF.nil)], paths))
            # Holding this stand-in stops the clock until the first path is asked for.
            next(paths)
        # Chaining keeps Python code out of the way of every path but the first.
        return chain(_then_warn(islice(paths, 1), run), paths, _then_warn((), run))

    def relate(
        self,
        *entities: Entity,
        top: int = 10,
        max_length: int | None = None,
        view: str = "auto",
        ignore: Sequence[Entity] = (),
        avoid: Sequence[Entity] = (),
        max_degree: int | None = None,
        language: str | None = None,
        timeout: float | None = None,
        limits: Limits | None = None,
    ) -> Relationship:
        """How two entities or more are related: the routes between them that tell most, the best first.

        Args:
            top: How many routes to keep. Each pair of the entities gets at least one.
            max_length: The most edges in a route; by default, as many as it takes.
            view: "owl", "wikidata", "plain" for the triples as they are, or "auto" for the one that fits.
            ignore: Predicates that are never walked. Types are walked only if nothing else connects.
            avoid: Entities that no route may pass.
            max_degree: The most edges that an inner node may have.
        """
        from jedipy.relate.routes import RelateOptions, relate

        run = self._run(timeout, limits)
        options = RelateOptions(
            top=top,
            max_length=max_length,
            view=view,
            ignore=ignore,
            avoid=avoid,
            max_degree=max_degree,
            language=language,
        )
        found = relate(self._sources, list(map(_as_name, entities)), options, run, self._schema)
        self._finish(run)
        return found

    def relate_pairs(
        self,
        pairs: Location | Iterable[tuple[Entity, Entity]],
        output: Location | TextIO,
        *,
        timeout: float | None = None,
        limits: Limits | None = None,
        **options: Any,
    ) -> list[str]:
        """As `explain_pairs`, with the `options` of `relate`, and a line for each route."""
        return self._write_pairs("relate", pairs, output, options, timeout, limits)

    def explain(
        self,
        source: Entity,
        target: Entity,
        *,
        max_length: int = 3,
        search: str = "data",
        rank: str | Callable[[Path], float] = "ebr",
        top: int = 10,
        select: str = "top",
        diversity_range: float = 0.25,
        lambda_: float = 0.5,
        ignore: Sequence[Entity] = (RDF.type, OWL.sameAs),
        avoid: Sequence[Entity] = (),
        entity_prefix: str | None = None,
        max_degree: int | None = None,
        predicates: Sequence[Entity] = (),
        related: int = 5,
        similarity: str | Similarity = "jaccard",
        expansion: int | str = "50%",
        view: str = "plain",
        language: str | None = None,
        timeout: float | None = None,
        limits: Limits | None = None,
    ) -> Explanation:
        """How two entities are related: the best of the paths that join them, either way along edges.

        Args:
            max_length: The most edges in a path.
            search: "data" for all paths, "schema" for those that fit the likeliest patterns, or
                "similar" for those through similar neighbours.
            rank: "ebr", "pfitf", "pmi", "pattern", "mmr", or a function that scores better paths higher.
            top: How many paths to keep; how many patterns, with rank "pattern" or search "schema".
            select: "top", "all", "diverse" or "top+diverse".
            diversity_range: The diverse pairs of paths lie within this fraction of the most diverse.
            lambda_: The weight of diversity for rank "mmr".
            ignore: The predicates that are not walked.
            avoid: Entities that no path may pass.
            entity_prefix: How the IRI of every inner node must start.
            max_degree: The most edges that an inner node may have.
            predicates: The target predicates of search "schema".
            related: How many related predicates each target predicate brings.
            similarity: For search "similar": "jaccard", "wlm", or a function of two sets of neighbours.
            expansion: For search "similar": how many of a node's neighbours to go to, or what share.
            view: As for `relate`.
        """
        from jedipy.relate.explain import ExplainOptions, explain

        run = self._run(timeout, limits)
        options = ExplainOptions(
            max_length=max_length,
            search=search,
            rank=rank,
            top=top,
            select=select,
            diversity_range=diversity_range,
            lambda_=lambda_,
            ignore=ignore,
            avoid=avoid,
            entity_prefix=entity_prefix,
            max_degree=max_degree,
            predicates=predicates,
            related=related,
            similarity=similarity,
            expansion=expansion,
            view=view,
            language=language,
        )
        explanation = explain(self._sources, _as_name(source), _as_name(target), options, run, self._schema)
        self._finish(run)
        return explanation

    def explain_pairs(
        self,
        pairs: Location | Iterable[tuple[Entity, Entity]],
        output: Location | TextIO,
        *,
        timeout: float | None = None,
        limits: Limits | None = None,
        **options: Any,
    ) -> list[str]:
        """Explain many pairs, from a CSV or TSV file or an iterable, and write the paths as CSV.

        `options` are those of `explain`, and `timeout` is for each pair. A pair that fails does not stop
        the others: its message is written to `output`, and is among those returned.
        """
        return self._write_pairs("explain", pairs, output, options, timeout, limits)

    def equivalents(
        self,
        expression: str,
        *,
        k: int = 5,
        rank: str = "paper",
        view: str = "plain",
        language: str | None = None,
        depth: int = 2,
        sample_size: int = 1000,
        seed: int = 0,
        alpha: float = 1.0,
        beta: float = 1.0,
        gamma: float = 1.0,
        predicate_cap: int | None = 50,
        step_cap: int | None = 200,
        revisits: bool = False,
        ignore: Sequence[str] = (),
        verify: bool = False,
        examples: int = 3,
        timeout: float | None = None,
        limits: Limits | None = None,
    ) -> Equivalents:
        """Other relation paths that connect the pairs that `expression`, such as `":p/^:q"`, connects.

        Args:
            k: How many to return, the best first.
            rank: "overlap" for the Jaccard index of all the pairs of the two paths, or "paper" for the
                weighted sum of coverage, frequency and brevity on a sample.
            view: The edges that are walked: "plain", "owl", "wikidata" or "auto".
            depth: Edges walked from each end of a pair, so a result has at most twice as many.
            sample_size, seed: How many of the pairs are looked at, and which.
            alpha, beta, gamma: The weights of coverage, frequency and brevity in the score.
            predicate_cap, step_cap: Edges followed from a node, for each predicate and in all; None for all.
            revisits: Count instances that pass a node twice.
            ignore: Predicates that no result may use.
            verify: Compare all the pairs of each result with all those of `expression`.
            examples: How many example pairs each result carries.
        """
        from jedipy.relate.equivalents import EquivalentsOptions, find_equivalents

        run = self._run(timeout, limits)
        options = EquivalentsOptions(
            k=k,
            rank=rank,
            view=view,
            language=language,
            depth=depth,
            sample_size=sample_size,
            seed=seed,
            alpha=alpha,
            beta=beta,
            gamma=gamma,
            predicate_cap=predicate_cap,
            step_cap=step_cap,
            revisits=revisits,
            ignore=ignore,
            verify=verify,
            examples=examples,
        )
        found = find_equivalents(self._only_source(), expression, options, run)
        self._finish(run)
        return found

    def info(
        self, *, language: str | None = None, timeout: float | None = None, limits: Limits | None = None
    ) -> Info:
        """The size of the data, its commonest predicates and classes, its hubs, and a query to try.

        Of a large endpoint, or on Spark, it reads only a sample.
        """
        from jedipy.info import survey

        run = self._run(timeout, limits)
        found = survey(self._only_source(), run, language)
        self._finish(run)
        return found

    def label(
        self,
        value: Path | Entity,
        *,
        language: str | None = None,
        timeout: float | None = None,
        limits: Limits | None = None,
    ) -> str:
        """A path as one line of labels and arrows, or the label of an entity."""
        run = self._run(timeout, limits)
        reader = (data := self._only_source()).session(run).default_graph()
        path = value if isinstance(value, Path) else path_in(value)
        if path is None:
            term = (
                value
                if isinstance(value, Node)
                else resolve(reader, _as_name(value), data.prefixes, language)
            )
            return labels(reader, [term], language)[term]
        return Names(data.prefixes, labels(reader, path.nodes + path.predicates, language)).path(path)

    def _write_pairs(
        self,
        method: str,
        pairs: Location | Iterable[tuple[Entity, Entity]],
        output: Location | TextIO,
        options: Mapping[str, Any],
        timeout: float | None,
        limits: Limits | None,
    ) -> list[str]:
        from jedipy.relate.explain.batch import pair_rows, write_csv
        from jedipy.relate.pairs import each_pair

        run = self._run(None, limits)
        rows = pair_rows(pairs)
        columns, outcomes = each_pair(method, self._sources, self._schema, rows, options, run, timeout)
        problems = write_csv(outcomes, columns, pairs, output)
        run.warn_if_inexact(stacklevel=4)
        return problems


def _end_of_path(source: Source, entity: Entity | None, language: str | None, run: Run) -> Node | None:
    if entity is None or isinstance(entity, URIRef | BNode | Literal):
        return entity
    return resolve(source.session(run).default_graph(), _as_name(entity), source.prefixes, language)


def _as_name(entity: Any) -> Any:
    """The nodes of a networkx graph or a data frame may be numbers or tuples, and are named by their text."""
    return str(entity) if isinstance(entity, Integral | tuple) and not isinstance(entity, bool) else entity


def _then_warn(paths: Iterable[Path], run: Run) -> Iterator[Path]:
    """Find these few paths, and warn of the doubts so far before handing them over."""
    found = list(paths)
    run.warn_if_inexact()
    yield from found
