// What the panel shows of a node: its types, what can be done with it, and its facts.
import { useEffect, useState } from "preact/hooks";
import { addressOf } from "../address.js";
import { call } from "../api.js";
import { useActions, useServed } from "../served.js";
import { linkOf } from "../terms.js";
import { useTask } from "../useTask.js";
import { Term } from "../widgets/Cells.jsx";
import { Icon, IconButton } from "../widgets/Icon.jsx";
import { Outcome } from "../widgets/States.jsx";
import { number } from "../wording.js";

/** Each as {predicate, backward, values, total}, with terms in place of their places. */
export const factsIn = ({ outgoing, incoming, terms }) =>
  [outgoing, incoming].flatMap((facts, at) =>
    facts.map(({ predicate, values, total }) => ({
      predicate: terms[predicate],
      backward: at === 1,
      values: values.map((place) => terms[place]),
      total,
    })),
  );

export const triplesOf = (term, { predicate, backward }, values) =>
  values
    .filter(({ kind }) => kind !== "literal")
    .map((value) => (backward ? [value, predicate, term] : [term, predicate, value]));

function Fact({ term, fact, question, picture, onInspect }) {
  const { predicate, backward, total } = fact;
  const task = useTask();
  const [page, setPage] = useState(null);
  const values = page?.values ?? fact.values;
  const triples = triplesOf(term, fact, values);
  const drawn = triples.every((triple) => picture?.isAdded(triple));

  const turnTo = (wanted) =>
    task.start(async (signal) => {
      const asked = { ...question, predicate: predicate.id, backward, page: wanted };
      const reply = await call("neighbours", asked, signal);
      setPage({ ...reply, number: wanted, values: reply.values.map((place) => reply.terms[place]) });
    });

  const last = page && page.offset + values.length;
  return (
    <div role="group" aria-label={predicate.label}>
      <dt title={predicate.value}>
        <span>{predicate.label}</span>
        {total > 1 && <small>{number(total)}</small>}
        {picture && triples.length > 0 && (
          <IconButton
            icon={drawn ? "minus" : "plus"}
            label={drawn ? "Take these out of the graph" : "Draw these in the graph"}
            onClick={() => (drawn ? picture.remove : picture.add)(triples)}
          />
        )}
      </dt>
      <dd aria-busy={task.status === "running"}>
        {values.map((value) => (
          <Term term={value} onInspect={onInspect} />
        ))}
        {!page && total > values.length && (
          <button type="button" class="term more" onClick={() => turnTo(0)}>
            {values.length ? `${number(total - values.length)} more` : "List them"}
          </button>
        )}
        {page && total > values.length && (
          <nav class="pager" aria-label="Values">
            <span>
              {number(page.offset + 1)}–{number(last)} of {number(total)}
              {!page.more && last < total && "; no more are listed"}
            </span>
            <IconButton
              icon="previous"
              label="Previous values"
              disabled={page.number === 0}
              onClick={() => turnTo(page.number - 1)}
            />
            <IconButton
              icon="next"
              label="Next values"
              disabled={!page.more}
              onClick={() => turnTo(page.number + 1)}
            />
          </nav>
        )}
        {task.failure && <small role="alert">{task.failure.message}</small>}
      </dd>
    </div>
  );
}

function NodeActions({ term, picture }) {
  const { name: source } = useServed();
  const { avoid, relateFrom } = useActions();
  const relate = relateFrom ?? (() => (location.hash = addressOf("explain", { source, entities: term.id })));
  const action = (icon, text, onClick, title) => (
    <button type="button" class="small" title={title} onClick={onClick}>
      <Icon name={icon} /> {text}
    </button>
  );
  return (
    <div class="node-actions">
      {term.kind === "iri" && action("logo", "Relate from here", () => relate(term))}
      {term.kind === "iri" &&
        avoid &&
        !picture?.isEnd(term) &&
        action("avoid", "Avoid", () => avoid(term), "Search again, for paths that do not pass this node")}
      {picture?.holds(term) && action("hide", "Hide", () => picture.hide(term), "Take it out of the picture")}
    </div>
  );
}

/** `picture` is the graph beside it, if there is one. */
export function Inspector({ term, sources, picture, onInspect }) {
  const task = useTask();
  const question = { sources, term: term.id, view: "auto" };
  useEffect(() => void task.start((signal) => call("describe", question, signal)), []);
  const link = linkOf(term);
  const section = (heading, facts) =>
    facts.length > 0 && (
      <section>
        <h3>{heading}</h3>
        <dl>
          {facts.map((fact) => (
            <Fact term={term} fact={fact} question={question} picture={picture} onInspect={onInspect} />
          ))}
        </dl>
      </section>
    );
  return (
    <>
      <p class="iri">
        {link ? (
          <a href={link} target="_blank" rel="noopener noreferrer">
            {link} <Icon name="outside" />
          </a>
        ) : (
          term.id
        )}
      </p>
      <NodeActions term={term} picture={picture} />
      <Outcome task={task}>
        {(reply) => {
          const facts = factsIn(reply);
          const isText = ({ values }) => values[0]?.kind === "literal";
          return (
            <>
              {reply.types.length > 0 && (
                <p class="types">
                  {reply.types.map((type) => (
                    <Term term={reply.terms[type]} onInspect={onInspect} />
                  ))}
                </p>
              )}
              {section(
                "Links",
                facts.filter((fact) => !fact.backward && !isText(fact)),
              )}
              {section(
                "Pointing here",
                facts.filter((fact) => fact.backward),
              )}
              {section("Values", facts.filter(isText))}
            </>
          );
        }}
      </Outcome>
    </>
  );
}
