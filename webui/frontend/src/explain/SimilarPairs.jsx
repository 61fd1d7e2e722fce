// Query by example: the explanation as SPARQL, and the other pairs that it finds.
import { useEffect, useMemo } from "preact/hooks";
import { addressOf } from "../address.js";
import { call } from "../api.js";
import { useSorted } from "../useSorted.js";
import { useTask } from "../useTask.js";
import { Code } from "../widgets/Code.jsx";
import { Choice, Meter } from "../widgets/Controls.jsx";
import { ResultTable } from "../widgets/ResultTable.jsx";
import { Doubts, Outcome } from "../widgets/States.jsx";
import { number, score } from "../wording.js";

const PATTERNS_OFFERED = 50;
const ORDERS = { likeness: "The most alike", renown: "The best known" };
const MEASURES = { likeness: "Likeness", degree: "Mean degree", pagerank: "Mean PageRank" };

/** The first path of each pattern, by its index. Ten routes together would fit no other pair. */
function patternChoices(paths, method) {
  const wordings = paths.map(({ steps }) =>
    steps
      .map(([{ predicate, backward }]) => (backward ? `← ${predicate.label}` : `${predicate.label} →`))
      .join(" • "),
  );
  const firsts = [...new Set(wordings)]
    .slice(0, PATTERNS_OFFERED)
    .map((wording) => [wordings.indexOf(wording), wording]);
  return { ...Object.fromEntries(firsts), ...(method === "explain" && { [-1]: "The whole explanation" }) };
}

function rowsOf({ terms, pairs, rankedBy }, onPair) {
  return pairs.map(([source, target, key], at) => {
    const ends = [terms[source], terms[target]];
    const explain = (
      <button type="button" class="small" onClick={() => onPair(ends)}>
        Explain
      </button>
    );
    const meter = <Meter share={key / pairs[0][2]}>{rankedBy === "degree" ? number(key) : score(key)}</Meter>;
    return { number: at + 1, cells: [...ends, { shown: meter, key }, { shown: explain }] };
  });
}

function Pairs({ reply, sources, onPair }) {
  const { sorted: rows, ...sorting } = useSorted(useMemo(() => rowsOf(reply, onPair), [reply]));
  const columns = ["From", "To", MEASURES[reply.rankedBy], ""].map((name) => ({ name }));
  return (
    <div class="sheet">
      <Doubts reply={reply} />
      <p>{reply.message}</p>
      {rows.length > 0 && <ResultTable columns={columns} rows={rows} {...sorting} />}
      <div class="query-card">
        <pre>
          <Code text={reply.query} />
        </pre>
        {sources.length === 1 && (
          <a
            class="button small"
            href={addressOf("query", { source: sources[0], mode: "advanced", query: reply.query })}
          >
            Open as a query
          </a>
        )}
      </div>
    </div>
  );
}

export function SimilarPairs({ question, paths, look: { like, by }, onLook, onPair }) {
  const task = useTask();
  useEffect(() => {
    const asked = { ...question, path: Number(like), byType: by === "likeness" };
    task.start((signal) => call("explain/similar", asked, signal));
  }, [question, like, by]);
  const patterns = patternChoices(paths, question.method);
  return (
    <>
      <div class="sheet-head">
        <Choice
          label="Pattern"
          choices={patterns}
          value={like}
          onChange={(chosen) => onLook({ like: chosen })}
        />
        <Choice label="First" choices={ORDERS} value={by} onChange={(chosen) => onLook({ by: chosen })} />
      </div>
      <Outcome task={task}>
        {(reply) => <Pairs reply={reply} sources={question.sources} onPair={onPair} />}
      </Outcome>
    </>
  );
}
