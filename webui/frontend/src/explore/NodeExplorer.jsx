// A graph that grows from one node.
import { useEffect, useMemo, useRef } from "preact/hooks";
import { call } from "../api.js";
import { pictureFormats } from "../graph/GraphView.jsx";
import { drawRows, readable } from "../graph/model.js";
import { usePatternColours } from "../graph/usePatternColours.js";
import { useServed } from "../served.js";
import { Exports } from "../widgets/Controls.jsx";
import { Icon } from "../widgets/Icon.jsx";
import { count } from "../wording.js";
import { ExploredGraph } from "./ExploredGraph.jsx";
import { factsIn, triplesOf } from "./Inspector.jsx";
import { useDrawer } from "./useDrawer.jsx";
import { usePicture } from "./usePicture.js";

/** The predicates take turns, so that a rare one is drawn too. */
function firstTriples(term, facts) {
  const onEachSide = Math.min(8, readable().abreast);
  return [false, true].flatMap((side) =>
    facts
      .filter(({ backward }) => backward === side)
      .flatMap((fact) => triplesOf(term, fact, fact.values).map((triple, turn) => ({ triple, turn })))
      .sort((one, other) => one.turn - other.turn)
      .slice(0, onEachSide)
      .map(({ triple }) => triple),
  );
}

export function NodeExplorer({ term, onLeave }) {
  const sources = [useServed().name];
  const pictures = useRef(null);
  const palette = usePatternColours();
  const seed = useMemo(() => drawRows([{ paths: [{ nodes: [term], steps: [] }] }], readable()).graph, []);
  const picture = usePicture(seed, seed);
  const { open, shown, drawer } = useDrawer(seed, { sources, picture, first: [term] });
  const { nodes, edges } = picture.graph;
  const marks = useMemo(() => new Map([...nodes, ...edges].map(({ id }) => [id, [0]])), [picture.graph]);
  useEffect(() => {
    // The panel asks the same, and says so if it fails.
    call("describe", { sources, term: term.id, view: "auto" }).then(
      (reply) => picture.add(firstTriples(term, factsIn(reply))),
      () => {},
    );
  }, []);
  return (
    <>
      <div class="result-bar">
        <button type="button" class="small" onClick={onLeave}>
          <Icon name="previous" /> What it holds
        </button>
        <Exports formats={pictureFormats(pictures)} />
      </div>
      <div class="panes">
        <div class="main-panes">
          <ExploredGraph
            picture={picture}
            patterns={["links"]}
            palette={palette}
            marks={marks}
            current={shown?.id}
            sources={sources}
            byType
            pictures={pictures}
            caption={count(nodes.length, "node")}
            onNode={open}
          />
        </div>
        {drawer}
      </div>
    </>
  );
}
