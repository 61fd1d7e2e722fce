// What a source holds, questions to start with, and a graph to grow from any node.
import { useEffect, useState } from "preact/hooks";
import { addressOf } from "../address.js";
import { call } from "../api.js";
import { NodeExplorer } from "../explore/NodeExplorer.jsx";
import { Actions, useServed } from "../served.js";
import { abbreviate } from "../sparql/prefixes.js";
import { fieldOf, nameIn } from "../terms.js";
import { useExamples } from "../useExamples.js";
import { useTask } from "../useTask.js";
import { Labelled } from "../widgets/Controls.jsx";
import { Icon } from "../widgets/Icon.jsx";
import { NameInput } from "../widgets/NameInput.jsx";
import { Caution, Outcome } from "../widgets/States.jsx";
import { count, number } from "../wording.js";

const VIEWS = {
  owl: "An OWL ontology: its restrictions are walked as edges.",
  wikidata: "Wikidata's shape: its direct statements are walked as edges.",
};
const EXAMPLES_OF_A_KIND = { query: 3, relate: 2, equivalents: 1 };

function Counts({ title, unit, counts, terms, addressFor }) {
  const { prefixes, wellKnown } = useServed();
  const written = ({ value }) => abbreviate(value, { ...wellKnown, ...prefixes });
  // A prefix tells rdf:type from another type, where there is no label to do so.
  const name = (term) =>
    title !== "Hubs" && /^\w+:/.test(written(term)) && term.value.endsWith(term.label.replaceAll(" ", "_"))
      ? written(term)
      : term.label;
  return (
    counts.length > 0 && (
      <section class="counts" aria-label={title}>
        <h2>
          {title} <small>{unit}</small>
        </h2>
        <ol>
          {counts.map(({ term, count: amount }) => (
            <li style={{ "--share": `${(100 * amount) / counts[0].count}%` }}>
              <a href={addressFor(terms[term])} title={written(terms[term])}>
                <span>{name(terms[term])}</span> <b>{number(amount)}</b>
              </a>
            </li>
          ))}
        </ol>
      </section>
    )
  );
}

function Contents({ overview }) {
  const { name: source } = useServed();
  const { terms, triples, sampled, view, prefixes } = overview;
  const node = ({ id }) => addressOf("overview", { source, node: id });
  const query = (text) => addressOf("query", { source, query: text });
  const list = (name, title, unit, addressFor) => (
    <Counts title={title} unit={unit} counts={overview[name]} terms={terms} addressFor={addressFor} />
  );
  return (
    <div class="sheet contents">
      <header>
        <h2>{triples === null ? "Too many triples to count" : count(triples, "triple")}</h2>
        <p>
          {VIEWS[view]}{" "}
          {sampled !== null &&
            `The counts are of a sample of ${count(sampled, "triple")}, so they are only a hint.`}
        </p>
      </header>
      <div class="count-lists">
        {list("predicates", "Predicates", "triples", ({ id }) =>
          query(`SELECT * WHERE {\n  ?subject ${id} ?object .\n}\nLIMIT 1000`),
        )}
        {list("classes", "Classes", "instances", node)}
        {list("hubs", "Hubs", "edges", node)}
        {list("annotations", "On the edges", "values", ({ id }) =>
          query(`SELECT * WHERE {\n  ?from ?edge ?to {| ${id} ?value |} .\n}\nLIMIT 1000`),
        )}
        {Object.keys(prefixes).length > 0 && (
          <section class="counts prefixes" aria-label="Prefixes">
            <h2>Prefixes</h2>
            <dl tabindex="0">
              {Object.entries(prefixes).map(([prefix, namespace]) => (
                <div>
                  <dt>{prefix}:</dt>
                  <dd title={namespace}>{namespace}</dd>
                </div>
              ))}
            </dl>
          </section>
        )}
      </div>
    </div>
  );
}

function Starts() {
  const { name: source } = useServed();
  const examples = useExamples();
  const links = {
    query: ({ title, query }) => ["Query", title, addressOf("query", { source, query })],
    relate: ({ title, entities }) => [
      "Explain",
      `What links ${title}?`,
      addressOf("explain", { source, entities: entities.join("\n") }),
    ],
    equivalents: ({ title, expression, options }) => [
      "Equivalents",
      `Other ways to say “${title}”`,
      addressOf("equivalents", { source, expression, ...options }),
    ],
  };
  const starts = Object.entries(EXAMPLES_OF_A_KIND).flatMap(
    ([kind, most]) => examples?.[kind].slice(0, most).map(links[kind]) ?? [],
  );
  return (
    starts.length > 0 && (
      <nav class="starts" aria-label="Start here">
        <h3>Start here</h3>
        {starts.map(([tool, title, address]) => (
          <a href={address}>
            <small>{tool}</small> <span>{title}</span> <Icon name="next" />
          </a>
        ))}
      </nav>
    )
  );
}

export function OverviewTab({ parameters, record, onClose }) {
  const { name: source, closable, messages } = useServed();
  const [overview, found, closing] = [useTask(), useTask(), useTask()];
  const [field, setField] = useState({ text: "" });

  function explore(given, replace = false) {
    setField(given);
    found.start(async (signal) => {
      const term = await call("resolve", { source, kind: "entity", text: nameIn(given) }, signal);
      setField((current) => (current === given ? fieldOf(term) : current));
      record({ node: term.id }, { replace });
      return term;
    });
  }

  function showContents() {
    found.reset();
    record({});
  }

  useEffect(() => {
    overview.start((signal) => call("overview", { source }, signal));
    if (parameters.node) explore({ text: parameters.node }, true);
  }, []);

  return (
    <Actions.Provider value={{ rename: (_, right) => explore({ text: right }) }}>
      <div class="composer about">
        <div class="composer-body">
          <div class="composer-head">
            <h2>{source}</h2>
            {closable && (
              <button type="button" class="small" onClick={() => closing.start(onClose)}>
                Close this source
              </button>
            )}
          </div>
          {[...messages, ...(closing.failure ? [closing.failure.message] : [])].map((message) => (
            <Caution>{message}</Caution>
          ))}
          <form class="inline-form" onSubmit={(event) => (event.preventDefault(), explore(field))}>
            <Labelled label="Explore from a node">
              <NameInput
                kind="entity"
                aria-label="Explore from a node"
                placeholder="a name or an IRI"
                required
                value={field}
                onChange={(changed) => (changed.iri ? explore(changed) : setField(changed))}
              />
            </Labelled>
            <button>Explore</button>
          </form>
          <Starts />
        </div>
      </div>
      <section class="results" aria-label="Results">
        {found.status === "idle" ? (
          <Outcome task={overview}>{(reply) => <Contents overview={reply} />}</Outcome>
        ) : (
          <Outcome task={found}>
            {(term) => <NodeExplorer key={term.id} term={term} onLeave={showContents} />}
          </Outcome>
        )}
      </section>
    </Actions.Provider>
  );
}
