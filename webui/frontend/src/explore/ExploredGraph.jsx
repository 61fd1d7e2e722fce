import { useMemo, useState } from "preact/hooks";
import { GraphView } from "../graph/GraphView.jsx";
import { Legend, TypeLegend } from "../graph/Legend.jsx";
import { count } from "../wording.js";
import { useTypeColours } from "./useTypeColours.js";

/**
 * A `picture`, coloured by its `patterns` or by type. `marks` and `focused` are as for painting, and `current` is the
 * node that the panel shows.
 */
export function ExploredGraph({
  picture,
  patterns,
  palette,
  marks,
  focused,
  current,
  sources,
  byType,
  children,
  ...rest
}) {
  const [typed, setTyped] = useState(byType);
  const types = useTypeColours(picture.graph, sources, typed);
  const colours = patterns.map((_, at) => palette.of(at));
  const highlight = useMemo(
    () => ({ marks, colours, focused, types, current }),
    [marks, colours.join(), focused, types, current],
  );
  const withLines = !types || patterns.length > 1;
  const lines = withLines
    ? patterns.map((label, pattern) => ({ label, pattern, colour: colours[pattern] }))
    : [];
  return (
    <GraphView
      graph={picture.graph}
      highlight={highlight}
      legend={[...lines, ...(types?.legend ?? [])]}
      {...rest}
    >
      {withLines && <Legend names={patterns} colours={colours} onColour={palette.set} />}
      <button type="button" class="legend toggle" aria-pressed={typed} onClick={() => setTyped(!typed)}>
        Colour by type
      </button>
      {types && <TypeLegend entries={types.legend} />}
      {picture.hidden > 0 && (
        <button type="button" class="small" onClick={picture.showHidden}>
          Show {count(picture.hidden, "hidden node")}
        </button>
      )}
      {children}
    </GraphView>
  );
}
