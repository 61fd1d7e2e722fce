import { useMemo } from "preact/hooks";
import { ExploredGraph } from "../explore/ExploredGraph.jsx";
import { useDrawer } from "../explore/useDrawer.jsx";
import { usePicture } from "../explore/usePicture.js";
import { drawRows, marksOf, readable } from "../graph/model.js";
import { useStateOf } from "../useStateOf.js";
import { count, number } from "../wording.js";
import { ResultTable } from "./ResultTable.jsx";

const NONE = new Map();

function extent(drawn, graph, total) {
  const nodes = new Set(graph.nodes.flatMap(({ members }) => members.map(({ id }) => id))).size;
  if (drawn.length === total) return count(nodes, "node");
  const share =
    total === null
      ? `${number(drawn.length)} of the rows`
      : `${number(drawn.length)} of ${count(total, "row")}`;
  return `${share} drawn, with ${count(nodes, "node")}`;
}

/**
 * One page of `result` as a graph above a table. A row is {number, cells, paths}, with one path or null for
 * each of `patterns`. Selecting rows, on any page, highlights their paths. `table` goes to the table.
 */
export function PathsView({
  result,
  patterns,
  rows,
  total,
  palette,
  pictures,
  sources,
  byType,
  pager,
  ...table
}) {
  const [selected, setSelected] = useStateOf(result, NONE);
  const [bounds, setBounds] = useStateOf(result, readable());

  // Selecting a row that is on show leaves the layout alone.
  const usual = useMemo(() => drawRows(rows, bounds), [rows, bounds]);
  const chosen = [...selected.values()];
  const allOnShow = chosen.every((row) => usual.drawn.some((drawn) => drawn.number === row.number));
  const drawing = useMemo(
    () =>
      allOnShow
        ? usual
        : drawRows([...chosen.toReversed(), ...rows.filter((row) => !selected.has(row.number))], bounds),
    [usual, allOnShow || selected],
  );
  const marks = useMemo(() => marksOf(chosen.length ? chosen : drawing.drawn, bounds), [drawing, selected]);
  const picture = usePicture(result, drawing.graph);
  const { inspect, open, shown, drawer } = useDrawer(result, { sources, picture });

  function toggle(row) {
    const next = new Map(selected);
    if (!next.delete(row.number)) next.set(row.number, row);
    setSelected(next);
  }

  return (
    <div class="panes">
      <div class="main-panes">
        {(patterns.length > 0 || picture.added > 0) && (
          <ExploredGraph
            picture={picture}
            patterns={patterns}
            palette={palette}
            marks={marks}
            focused={chosen.length > 0}
            current={shown?.id}
            sources={sources}
            byType={byType}
            pictures={pictures}
            caption={extent(drawing.drawn, picture.graph, patterns.length ? total : rows.length)}
            partial={drawing.folded || drawing.drawn.length < rows.length}
            bounds={bounds}
            onBounds={setBounds}
            onNode={open}
          >
            {selected.size > 0 && (
              <button type="button" class="small" onClick={() => setSelected(NONE)}>
                Reset selection
              </button>
            )}
          </ExploredGraph>
        )}
        <div class="table-pane">
          <ResultTable
            rows={rows}
            colours={patterns.map((_, at) => palette.of(at))}
            selected={selected}
            onToggle={patterns.length ? toggle : undefined}
            onInspect={inspect}
            {...table}
          />
          {pager}
        </div>
      </div>
      {drawer}
    </div>
  );
}
