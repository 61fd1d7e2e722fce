import { addressOf } from "../address.js";
import { fetchFile } from "../api.js";
import { download } from "../download.js";
import { useDrawer } from "../explore/useDrawer.jsx";
import { useServed } from "../served.js";
import { useTask } from "../useTask.js";
import { Term } from "../widgets/Cells.jsx";
import { Code } from "../widgets/Code.jsx";
import { Exports, Meter } from "../widgets/Controls.jsx";
import { Caution, Doubts, Errand, Notice, Remedies, ResultBar } from "../widgets/States.jsx";
import { count, number, percent } from "../wording.js";

const EXPORTED = ["expression", "score", "coverage", "frequency", "brevity", "pairs", "instances"];
const VERIFIED = { jaccard: "jaccard", found_in_given: "foundInGiven", given_in_found: "givenInFound" };
const JACCARD = "Pairs that both connect, of those that either does";

function Pairs({ heading, pairs, terms, onInspect }) {
  return (
    pairs.length > 0 && (
      <section>
        <h3>{heading}</h3>
        <ul>
          {pairs.map(([source, target]) => (
            <li>
              <Term term={terms[source]} onInspect={onInspect} /> <span class="hop">→</span>{" "}
              <Term term={terms[target]} onInspect={onInspect} />
            </li>
          ))}
        </ul>
      </section>
    )
  );
}

/** Each as [name, text, share of its bar, hint]. */
function figuresOf({ coverage, frequency, brevity, pairs, instances, overlap }, { sampled, rank }) {
  const share = (name, value, hint) => [name, percent(value), value, hint];
  const criteria = [
    share("Coverage", coverage, `${number(pairs)} of the ${count(sampled, "sampled pair")}`),
    share("Frequency", frequency, `${count(instances, "instance")}, against the path that has most`),
    ["Brevity", brevity.toFixed(2), (brevity + 1) / 2, "Above 0 for a path shorter than the given one"],
  ];
  if (!overlap) return criteria;
  const jaccard = ["Jaccard", overlap.jaccard.toFixed(3), overlap.jaccard, JACCARD];
  return [
    ...(rank === "overlap" ? [] : [...criteria, jaccard]),
    share(
      "Within the given",
      overlap.foundInGiven,
      "Of this path's pairs, those that the given one connects",
    ),
    share(
      "Covers the given",
      overlap.givenInFound,
      "Of the given path's pairs, those that this one connects",
    ),
  ];
}

const Steps = ({ found, terms }) =>
  found.predicates.length ? (
    found.predicates.map((predicate, at) => (
      <span class="step-chip" title={terms[predicate].value}>
        {found.backward[at] ? `← ${terms[predicate].label}` : `${terms[predicate].label} →`}
      </span>
    ))
  ) : (
    <span class="step-chip">the same node</span>
  );

function Card({ found, rank, reply, onInspect }) {
  const { overlap } = found;
  const byOverlap = reply.rank === "overlap";
  const shared = { terms: reply.terms, onInspect };
  return (
    <li class="card">
      <header>
        <span class="place">{rank}</span>
        <h2>
          <Steps found={found} terms={reply.terms} />
        </h2>
        <span class="score" title={byOverlap ? JACCARD : undefined}>
          {byOverlap ? "Jaccard" : "score"} <strong>{found.score.toFixed(2)}</strong>
        </span>
        <a
          class="button small"
          href={addressOf("query", { source: useServed().name, mode: "advanced", query: found.query })}
        >
          Open as a query
        </a>
      </header>
      <code>
        <Code text={found.expression} />
      </code>
      <dl class="figures">
        {figuresOf(found, reply).map(([name, text, share, hint]) => (
          <div title={hint}>
            <dt>{name}</dt>
            <dd>
              <Meter share={share}>{text}</Meter>
            </dd>
          </div>
        ))}
      </dl>
      <div class="pair-lists">
        <Pairs heading="Both connect" pairs={found.examples} {...shared} />
        {overlap && (
          <Pairs
            heading={`Missing from the given path (${number(overlap.onlyFoundCount)})`}
            pairs={overlap.onlyFound}
            {...shared}
          />
        )}
        {overlap && (
          <Pairs
            heading={`Missing from this path (${number(overlap.onlyGivenCount)})`}
            pairs={overlap.onlyGiven}
            {...shared}
          />
        )}
      </div>
    </li>
  );
}

export function Ranking({ reply, onOverlap }) {
  const errand = useTask();
  const { inspect, drawer } = useDrawer(reply, { sources: [useServed().name] });
  const { ranked } = reply;
  const byOverlap = reply.rank === "overlap";
  if (!ranked.length && byOverlap) {
    return (
      <>
        <Doubts reply={reply} />
        <Notice icon="search" title="No equivalent">
          <p>{reply.hint}</p>
        </Notice>
      </>
    );
  }
  if (!ranked.length) {
    return (
      <Notice icon="search" title="No other path">
        <p>
          Nothing else connects the {count(reply.sampled, "sampled pair")}. Try longer paths, or ignore fewer
          predicates.
        </p>
      </Notice>
    );
  }
  const basis = byOverlap ? "by overlap" : `from ${count(reply.sampled, "sampled pair")}`;
  const verified = ranked[0].overlap ? VERIFIED : {};
  const table = {
    header: [...EXPORTED, ...Object.keys(verified)],
    rows: ranked.map((found) => [
      ...EXPORTED.map((name) => found[name]),
      ...Object.values(verified).map((name) => found.overlap[name]),
    ]),
  };
  const saveCsv = () =>
    errand.start(async (signal) =>
      download("equivalents.csv", await fetchFile("spreadsheet", table, signal)),
    );
  return (
    <>
      <ResultBar
        headline={`The best ${ranked.length} of ${count(reply.candidates, "path")}, ${basis}`}
        reply={reply}
      >
        <Exports formats={{ CSV: saveCsv }} />
      </ResultBar>
      <Doubts reply={reply} />
      {reply.hint && (
        <Caution>
          {reply.hint}
          {!byOverlap && <Remedies remedies={{ "Rank by overlap": onOverlap }} />}
        </Caution>
      )}
      <Errand task={errand} doing="Writing the file" />
      <div class="panes">
        <ol class="sheet cards">
          {ranked.map((found, at) => (
            <Card found={found} rank={at + 1} reply={reply} onInspect={inspect} />
          ))}
        </ol>
        {drawer}
      </div>
    </>
  );
}
