// The page loads nothing from other sites, so its help is here.
import { Code } from "./widgets/Code.jsx";

const PATHS = [
  [":a :p-> :b", "Each chain of one or more :p edges, bound to ?path1."],
  [":a :p{2,4}-> ?x", "Chains of two to four edges, to any end."],
  [":a (!a|^!a){1,3}-> :b", "Up to three edges, either way, without rdf:type. _ is any predicate."],
  [":a (ANY SHORTEST :p->) :b", "One shortest path. There are also ALL SHORTEST and SHORTEST 3."],
  [":a (CHEAPEST 3 :p-> COST :km AS ?km) :b", "The three cheapest, by an annotation or a table's column."],
  [":a (:p-> OVER jedi:owl) :b", "Walks an ontology's restrictions as edges. There is also jedi:wikidata."],
  [":a (:p-> THROUGH ?n { FILTER(?n != :c) }) :b", "Only through nodes that fit the pattern."],
  [
    "DIVERSIFY 5 LAMBDA 0.5",
    "After the WHERE clause: five short and unlike paths. PER ?x picks for each ?x.",
  ],
  ["jedi:length(?path1)", "Its number of edges. There are also jedi:node, jedi:predicate and jedi:contains."],
];

const TOPICS = {
  "The tabs": [
    ["Overview", "What the source holds, and a graph to grow from any node."],
    ["Query", "SPARQL that returns paths, as a form or as text. History has what you ran."],
    ["Explain", "How two things or more are related, as routes and sentences."],
    ["Equivalents", "Other paths that connect the same pairs as a given one."],
    ["Open data", "For whoever started the server, by the link with a key that it printed."],
  ],
  "In a graph": [
    [
      "Click a node",
      "Its facts open beside the graph. The plus of a predicate draws the values that are listed.",
    ],
    ["Hide, Avoid", "Hide takes a node out of the picture. Avoid searches again without it."],
    ["Select a row", "Its paths stand out."],
  ],
  Keys: [
    ["Ctrl+Enter", "Runs the form."],
    ["Enter, Tab", "Take the only or the highlighted completion. Ctrl+Space asks for some in the editor."],
    ["Arrows, +, -, 0", "Pan, zoom and fit the graph."],
  ],
};

const Topic = ({ title, entries, code }) => (
  <section>
    <h2>{title}</h2>
    <dl>
      {entries.map(([name, meaning]) => (
        <div>
          <dt class={code && "code"}>{code ? <Code text={name} /> : name}</dt>
          <dd>{meaning}</dd>
        </div>
      ))}
    </dl>
  </section>
);

export const HelpTab = () => (
  <section class="results" aria-label="Help">
    <div class="sheet help">
      <div>
        <Topic title="Paths in SPARQL" entries={PATHS} code />
        <p>
          Programs can send the same queries to <code>{new URL("sparql", location.href).href}</code>. The
          whole manual is in the folder <code>docs</code> of jedipy's sources.
        </p>
      </div>
      <div>
        {Object.entries(TOPICS).map(([title, entries]) => (
          <Topic title={title} entries={entries} />
        ))}
      </div>
    </div>
  </section>
);
