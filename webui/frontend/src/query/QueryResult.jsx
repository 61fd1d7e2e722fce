import { useEffect, useMemo, useRef } from "preact/hooks";
import { call, fetchFile } from "../api.js";
import { download } from "../download.js";
import { pictureFormats } from "../graph/GraphView.jsx";
import { isPath, readCell, tripleAsPath } from "../terms.js";
import { useStateOf } from "../useStateOf.js";
import { useTask } from "../useTask.js";
import { Exports, PAGE_SIZE, Pager } from "../widgets/Controls.jsx";
import { PathsView } from "../widgets/PathsView.jsx";
import { Caution, Doubts, Errand, Message, Notice, Remedies, ResultBar } from "../widgets/States.jsx";
import { count, number } from "../wording.js";

const FIRST_ROWS = 100_000;

/** The rows of `request`, {source, query} and perhaps how to sort them, from `offset` on, as many as the server sends at once. */
export async function fetchRows(request, offset, signal) {
  const reply = await call("query", { ...request, offset }, signal);
  const isGraph = reply.form === "CONSTRUCT" || reply.form === "DESCRIBE";
  const rows = reply.rows.map((row, at) => {
    const cells = row.map((cell) => readCell(cell, reply.terms));
    const paths = isGraph
      ? [tripleAsPath(cells)]
      : reply.pathColumns.map((column) => (isPath(cells[column]) ? cells[column] : null));
    return { number: reply.numbers[at], cells, paths };
  });
  const columns = reply.columns.map((name, at) => ({
    name: isGraph ? name : `?${name}`,
    pattern: reply.pathColumns.includes(at) ? reply.pathColumns.indexOf(at) : undefined,
  }));
  const patterns = isGraph ? ["triples"] : reply.pathColumns.map((column) => columns[column].name);
  return { ...reply, request, rows, columns, patterns, unit: isGraph ? "triple" : "row" };
}

function headline({ form, boolean, total, atLeast, unit }) {
  if (form === "ASK") return boolean ? "Yes" : "No";
  return total === null ? `At least ${number(atLeast)} ${unit}s` : count(total, unit);
}

/** Where all the rows may not fit into a file, it says so before any work is done. */
function TooLarge({ result: { total, atLeast, exportable }, format, onExport, onDismiss }) {
  const most = exportable[format];
  const first = Math.min(10 ** Math.floor(Math.log10(most || 1)), FIRST_ROWS);
  return (
    <Caution>
      <strong>{atLeast > most ? "Too large to export." : "This may be too large to export."}</strong> It has{" "}
      {total === null && "at least "}
      {count(atLeast, "row")}, and a file from this server holds about {number(most)} of them.
      <Remedies
        remedies={{
          [`Export the first ${number(first)}`]: () => onExport(first),
          "Try all": () => onExport(0),
          Dismiss: onDismiss,
        }}
      />
    </Caution>
  );
}

export function QueryResult({ result, palette, whenEmpty }) {
  const pictures = useRef(null);
  const [turning, exporting] = [useTask(), useTask()];
  const [place, setPlace] = useStateOf(result, { rows: result.rows, first: 0, sort: null });
  const [doubted, setDoubted] = useStateOf(result, null);
  const { rows, first, sort } = place;
  const page = useMemo(() => rows.slice(first, first + PAGE_SIZE), [rows, first]);
  const last = first + page.length;
  useEffect(() => turning.reset, [result]);

  function turn(step) {
    const next = first + step * PAGE_SIZE;
    if (next < rows.length) return setPlace({ ...place, first: next });
    turning.start(async (signal) => {
      const more = await fetchRows({ ...result.request, ...sort }, rows.length, signal);
      setPlace({ sort, rows: [...rows, ...more.rows], first: more.rows.length ? next : first });
    });
  }

  const sortAll = (wanted) =>
    turning.start(async (signal) => {
      const sorted = wanted ? await fetchRows({ ...result.request, ...wanted }, 0, signal) : result;
      setPlace({ sort: wanted, rows: sorted.rows, first: 0 });
    });

  function save(format, rowCount) {
    setDoubted(null);
    const request = { ...result.request, ...sort, format, first: rowCount, labelled: format === "csv" };
    const name = `results${rowCount ? `-first-${rowCount}` : ""}.${format}`;
    exporting.start(async (signal) => download(name, await fetchFile("export", request, signal)));
  }

  const fits = (format) => result.total !== null && result.total <= result.exportable[format];
  const exporter = (format) => () => (fits(format) ? save(format, 0) : setDoubted(format));
  const formats = {
    CSV: exporter("csv"),
    JSON: exporter("json"),
    ...(page.length > 0 && result.patterns.length > 0 && pictureFormats(pictures)),
  };
  const more = result.total === null || last < result.total;
  return (
    <>
      <ResultBar headline={headline(result)} reply={result} exhaustive>
        <Exports formats={formats} />
      </ResultBar>
      <Doubts reply={result} />
      {doubted && (
        <TooLarge
          result={result}
          format={doubted}
          onExport={(rowCount) => save(doubted, rowCount)}
          onDismiss={() => setDoubted(null)}
        />
      )}
      <Errand task={exporting} doing="Writing the file" />
      <Errand task={turning} doing="Fetching the rows" />
      {result.form === "ASK" && (
        <Notice icon={result.boolean ? "check" : "close"} title={result.boolean ? "Yes" : "No"}>
          <p>
            The pattern {result.boolean ? "has a" : "has no"} solution. <Message text={result.hint ?? ""} />
          </p>
        </Notice>
      )}
      {result.form !== "ASK" && !page.length && (
        <Notice icon="search" title="No results">
          <p class="message">
            <Message
              text={
                result.hint ??
                "Nothing matches. Try the other direction, a longer path, or any link either way."
              }
            />
          </p>
          {!result.hint && <Remedies remedies={whenEmpty} />}
        </Notice>
      )}
      {page.length > 0 && (
        <PathsView
          result={result}
          columns={result.columns}
          patterns={result.patterns}
          rows={page}
          total={result.total}
          palette={palette}
          pictures={pictures}
          sources={[result.request.source]}
          sort={sort}
          onSort={sortAll}
          pager={
            (first > 0 || more) && (
              <Pager first={first} last={last} total={result.total} more={more} onStep={turn} />
            )
          }
        />
      )}
    </>
  );
}
