import { useMemo, useRef } from "preact/hooks";
import { call, fetchFile } from "../api.js";
import { download } from "../download.js";
import { pictureFormats } from "../graph/GraphView.jsx";
import { usePatternColours } from "../graph/usePatternColours.js";
import { fieldOf, readCell } from "../terms.js";
import { useSorted } from "../useSorted.js";
import { useStateOf } from "../useStateOf.js";
import { useTask } from "../useTask.js";
import { Exports, Meter, PAGE_SIZE, Pager, Segments } from "../widgets/Controls.jsx";
import { PathsView } from "../widgets/PathsView.jsx";
import { Caution, Doubts, Errand, Notice, Remedies, ResultBar } from "../widgets/States.jsx";
import { number, score } from "../wording.js";
import { lookOf } from "./question.js";
import { remediesFor } from "./remedies.js";
import { SimilarPairs } from "./SimilarPairs.jsx";
import { SummaryView } from "./SummaryView.jsx";

const MORE_ROUTES = 10;

function Paths({ reply, paths, pictures }) {
  const palette = usePatternColours();
  const ofRoutes = reply.question.method === "relate";
  const all = useMemo(() => {
    const best = Math.max(...reply.scores);
    return paths.map((path, at) => {
      const key = reply.scores[at];
      const shown = <Meter share={best > 0 ? key / best : 0}>{score(key)}</Meter>;
      return { number: at + 1, cells: [path, { shown, key }], paths: [path] };
    });
  }, [paths]);
  const { sorted, ...sorting } = useSorted(all);
  const [first, setFirst] = useStateOf(sorted, 0);
  const rows = useMemo(() => sorted.slice(first, first + PAGE_SIZE), [sorted, first]);
  const last = first + rows.length;
  return (
    <>
      {reply.total > paths.length && (
        <Caution>
          The page lists the first {number(paths.length)} paths. The CSV export has all {number(reply.total)}.
        </Caution>
      )}
      <PathsView
        result={reply}
        columns={[{ name: ofRoutes ? "Route" : "Path" }, { name: "Score" }]}
        patterns={[ofRoutes ? "routes" : "paths"]}
        rows={rows}
        total={reply.total}
        palette={palette}
        pictures={pictures}
        sources={reply.question.sources}
        byType
        {...sorting}
        pager={
          paths.length > PAGE_SIZE && (
            <Pager
              first={first}
              last={last}
              total={paths.length}
              more={last < paths.length}
              onStep={(step) => setFirst(first + step * PAGE_SIZE)}
            />
          )
        }
      />
    </>
  );
}

export function Explanation({ reply, look, onLook, onRun }) {
  const { question, form } = reply;
  const { method, options } = question;
  const pictures = useRef(null);
  const errand = useTask();
  const [ndcg, setNdcg] = useStateOf(reply, null);
  const paths = useMemo(() => reply.paths.map((path) => readCell(path, reply.terms)), [reply]);
  const remedies = Object.fromEntries(
    Object.entries(remediesFor(reply)).map(([wording, changed]) => [wording, () => onRun(changed)]),
  );
  if (!paths.length) {
    return (
      <>
        <Doubts reply={reply} />
        <Notice icon="search" title={method === "relate" ? "No route" : "No path"}>
          <p class="message">{reply.message}</p>
          <Remedies remedies={remedies} />
        </Notice>
      </>
    );
  }

  const saveCsv = () =>
    errand.start(async (signal) =>
      download("explanation.csv", await fetchFile("explain/export", question, signal)),
    );
  const compare = () =>
    errand.start(async (signal) => setNdcg((await call("explain/ndcg", question, signal)).ndcg));
  const showMore = () =>
    onRun({ ...form, relate: { ...form.relate, top: String(options.top + MORE_ROUTES) } });
  const onPair = (ends) => onRun({ ...form, entities: ends.map(fieldOf), avoid: [] }, { shown: lookOf({}) });
  const views = {
    paths: method === "relate" ? "Routes" : "Paths",
    summary: "Summary",
    similar: "Similar pairs",
  };
  const { show } = look;
  return (
    <>
      <ResultBar headline={reply.message} reply={reply} exhaustive={options.search === "data"} />
      <div class="result-bar">
        <Segments label="Show" choices={views} value={show} onChange={(chosen) => onLook({ show: chosen })} />
        {method === "relate" && show === "paths" && reply.total >= options.top && (
          <button type="button" class="small beside" onClick={showMore}>
            More routes
          </button>
        )}
        {!reply.inexact.length && remedies["Look further"] && (
          <button type="button" class="small beside" onClick={remedies["Look further"]}>
            Look further
          </button>
        )}
        {method === "explain" &&
          options.search !== "data" &&
          (ndcg === null ? (
            <button type="button" class="small beside" onClick={compare}>
              Compare with the full search
            </button>
          ) : (
            <span class="badge beside">{`nDCG@${options.top} ${ndcg.toFixed(2)}`}</span>
          ))}
        {show !== "similar" && (
          <Exports formats={{ ...(show === "paths" && { CSV: saveCsv }), ...pictureFormats(pictures) }} />
        )}
      </div>
      <Doubts reply={reply} remedies={remedies} />
      <Errand task={errand} doing="Working" />
      {show === "paths" && <Paths reply={reply} paths={paths} pictures={pictures} />}
      {show === "summary" && (
        <SummaryView
          question={question}
          ends={reply.ends.length}
          look={look}
          onLook={onLook}
          pictures={pictures}
        />
      )}
      {show === "similar" && (
        <SimilarPairs question={question} paths={paths} look={look} onLook={onLook} onPair={onPair} />
      )}
    </>
  );
}
