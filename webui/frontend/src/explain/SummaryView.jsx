// REVS's summary: ticking types and predicates regroups the graph, and a block opens to its members.
import { useEffect, useMemo, useState } from "preact/hooks";
import { call } from "../api.js";
import { useDrawer } from "../explore/useDrawer.jsx";
import { PALETTE } from "../graph/colours.js";
import { GraphView } from "../graph/GraphView.jsx";
import { readable } from "../graph/model.js";
import { useTask } from "../useTask.js";
import { Check } from "../widgets/Controls.jsx";
import { Doubts, Outcome } from "../widgets/States.jsx";
import { count, number } from "../wording.js";
import { readBlocks, summaryGraph } from "./summaryGraph.js";

const BLOCKS_LISTED = 200;

function Ticks({ legend, offered, terms, ticked, onChange }) {
  return (
    <fieldset class="ticks listed">
      <legend>{legend}</legend>
      {offered.map(({ term, count: amount }) => {
        const { id, label, value } = terms[term];
        return (
          <Check
            title={value}
            checked={ticked.includes(id)}
            onChange={(on) => onChange(on ? [...ticked, id] : ticked.filter((it) => it !== id))}
          >
            <span>{label}</span> <small>{number(amount)}</small>
          </Check>
        );
      })}
      {!offered.length && <small>none</small>}
    </fieldset>
  );
}

function Summary({ summary, ends, ticked, onTick, sources, pictures }) {
  const blocks = useMemo(() => readBlocks(summary, ends), [summary]);
  const [bounds, setBounds] = useState(readable);
  const graph = useMemo(() => summaryGraph(blocks, summary, bounds), [blocks, bounds]);
  const highlight = useMemo(
    () => ({
      marks: new Map([...graph.nodes, ...graph.edges].map(({ id }) => [id, [0]])),
      colours: PALETTE,
      focused: false,
    }),
    [graph],
  );
  const { open, drawer } = useDrawer(summary, { sources });
  const size = ({ nodes, edges }, unit) => `${count(nodes, unit)}, ${count(edges, "edge")}`;
  const { found, pruned, grouped } = summary.sizes;
  const groups = blocks.filter((block) => block.size > 1).sort((a, b) => b.size - a.size);
  const ticks = (name, legend) => (
    <Ticks
      legend={legend}
      offered={summary[name]}
      terms={summary.terms}
      ticked={ticked[name]}
      onChange={(ids) => onTick({ [name]: ids })}
    />
  );
  return (
    <div class="panes">
      <div class="main-panes">
        <Doubts reply={summary} />
        <GraphView
          graph={graph}
          highlight={highlight}
          legend={[{ label: "A double border marks a block of like nodes" }]}
          pictures={pictures}
          onNode={open}
          partial={graph.nodes.length < blocks.length}
          bounds={bounds}
          onBounds={setBounds}
          caption={
            graph.nodes.length < blocks.length
              ? `The largest ${graph.nodes.length} of ${count(blocks.length, "block")} are drawn`
              : "A double border marks a block; click it for its members"
          }
        >
          <p class="sizes">
            All paths: {size(found, "node")} → without detours: {size(pruned, "node")} →{" "}
            <strong>{size(grouped, "block")}</strong>
          </p>
        </GraphView>
        <div class="grouping">
          {ticks("types", "Keep these types apart")}
          {ticks("predicates", "Tell apart by these predicates")}
          <fieldset class="ticks listed">
            <legend>Blocks</legend>
            {groups.slice(0, BLOCKS_LISTED).map((block) => (
              <button type="button" class="term" onClick={() => open(block)}>
                {block.label}
              </button>
            ))}
            {groups.length > BLOCKS_LISTED && (
              <small>and {number(groups.length - BLOCKS_LISTED)} smaller ones</small>
            )}
            {!groups.length && <small>every node stands alone</small>}
          </fieldset>
        </div>
      </div>
      {drawer}
    </div>
  );
}

export function SummaryView({ question, ends, look, onLook, pictures }) {
  const task = useTask();
  const { types, predicates } = look;
  useEffect(() => {
    task.start((signal) => call("explain/summary", { ...question, types, predicates }, signal));
  }, [question, types.join(" "), predicates.join(" ")]);
  return (
    <Outcome task={task}>
      {(summary) => (
        <Summary
          summary={summary}
          ends={ends}
          ticked={look}
          onTick={onLook}
          sources={question.sources}
          pictures={pictures}
        />
      )}
    </Outcome>
  );
}
