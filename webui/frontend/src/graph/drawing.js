// Puts a laid-out graph on a Cytoscape canvas, and colours it.
import cytoscape from "cytoscape";
import { dashesOf, inkOn, mix, theme, tint, UNTYPED } from "./colours.js";
import { EDGE_FONT_SIZE, FONT, LINE_HEIGHT, NODE_FONT_SIZE } from "./labels.js";

export const MARGIN = 16;
const LARGEST_FIT = 1.25;

const STYLE = [
  {
    selector: "node, edge",
    style: { "font-family": FONT, "text-wrap": "wrap", "text-max-width": 1000, "overlay-opacity": 0 },
  },
  {
    selector: "node",
    style: {
      shape: "round-rectangle",
      "corner-radius": 8,
      "font-size": NODE_FONT_SIZE,
      "line-height": LINE_HEIGHT,
      "text-valign": "center",
      "underlay-padding": 6,
      "underlay-corner-radius": 13,
    },
  },
  {
    selector: "edge",
    style: {
      "curve-style": "bezier",
      "edge-distances": "node-position",
      "target-arrow-shape": "triangle",
      // A loop goes on top: at the side, it would lie inside a wide node.
      "loop-direction": "0deg",
      "loop-sweep": "-50deg",
      "control-point-step-size": (edge) => edge.source().data("item").height / 2 + 28,
      "arrow-scale": 0.95,
      "target-distance-from-node": 2,
      "font-size": EDGE_FONT_SIZE,
      "text-background-opacity": 1,
      "text-background-padding": 2,
      "text-background-shape": "round-rectangle",
    },
  },
];

export const newCanvas = (container) =>
  cytoscape({
    container,
    style: STYLE,
    pixelRatio: Math.max(2, devicePixelRatio),
    minZoom: 0.03,
    maxZoom: 3,
    boxSelectionEnabled: false,
    autounselectify: true,
  });

/** Cytoscape takes a bend as a share of the way between the ends, and a distance to the side of it. */
function curveOf({ ends, bends }, from, to) {
  const [dx, dy] = [to.x - from.x, to.y - from.y];
  const length = Math.hypot(dx, dy);
  if (!length || !bends.length) return {};
  return {
    "curve-style": "unbundled-bezier",
    "source-endpoint": `${ends[0].x - from.x}px ${ends[0].y - from.y}px`,
    "target-endpoint": `${ends[1].x - to.x}px ${ends[1].y - to.y}px`,
    "control-point-weights": bends.map(({ x, y }) => ((x - from.x) * dx + (y - from.y) * dy) / length ** 2),
    "control-point-distances": bends.map(({ x, y }) => ((y - from.y) * dx - (x - from.x) * dy) / length),
  };
}

export function draw(canvas, { nodes, edges }) {
  const byId = new Map(nodes.map((node) => [node.id, node]));
  canvas.batch(() => {
    canvas.elements().remove();
    for (const node of nodes) {
      canvas.add({ data: { id: node.id, item: node }, position: { x: node.x, y: node.y } }).style({
        label: node.lines.join("\n"),
        width: node.width,
        height: node.height,
        "font-weight": node.end ? 600 : 500,
      });
    }
    for (const edge of edges) {
      const { id, source, target, label, both } = edge;
      canvas.add({ data: { id, source, target, item: edge } }).style({
        label,
        "source-arrow-shape": both ? "triangle" : "none",
        ...curveOf(edge, byId.get(source), byId.get(target)),
      });
    }
  });
}

/** A graph that would be smaller than `least` is shown from its top instead, to be panned. */
export function fit(canvas, least = 0) {
  canvas.resize().fit(undefined, MARGIN);
  if (canvas.zoom() > LARGEST_FIT) canvas.zoom(LARGEST_FIT).center();
  if (canvas.zoom() >= least) return;
  canvas.zoom(least).center();
  canvas.panBy({ x: 0, y: Math.max(0, MARGIN - canvas.elements().renderedBoundingBox().y1) });
}

export function zoomBy(canvas, factor) {
  canvas.zoom({
    level: canvas.zoom() * factor,
    renderedPosition: { x: canvas.width() / 2, y: canvas.height() / 2 },
  });
}

function nodeLook(
  { end, members },
  colour,
  { shared, focused, typed },
  { ground, ink, soft, grey, greyLine, wash },
) {
  if (!colour)
    return {
      "background-color": grey,
      "border-color": greyLine,
      "border-width": 1,
      "outline-width": 0,
      color: soft,
    };
  return {
    "background-color": focused
      ? colour
      : tint(colour, ground, end ? wash * 1.8 : typed ? wash * 1.35 : wash),
    "border-color": focused || end ? colour : tint(colour, ground, 0.55),
    "border-width": end ? 1.75 : 1,
    // A second ring marks a node of several patterns, or one that stands for several.
    "outline-width": shared || members.length > 1 ? 1.25 : 0,
    "outline-offset": 3,
    "outline-color": focused ? colour : tint(colour, ground, 0.55),
    color: focused ? inkOn(colour) : ink,
  };
}

function edgeLook(colour, { dashes, focused }, { ground, ink, soft, greyLine, lift }) {
  const line = colour ? tint(tint(ink, colour, lift), ground, focused ? 1 : 0.7) : greyLine;
  return {
    "line-color": line,
    "target-arrow-color": line,
    "source-arrow-color": line,
    "line-style": dashes.length ? "dashed" : "solid",
    "line-dash-pattern": dashes.length ? dashes : [1, 0],
    width: colour && focused ? 2.5 : 1.4,
    "z-index": colour ? 1 : 0,
    color: colour && focused ? ink : soft,
    "text-background-color": ground,
  };
}

/**
 * `marks` gives each id's patterns. With `focused` those are filled in; whatever has no mark is grey. With `types`, a
 * node has the colour of its type. The `current` node has a halo.
 */
export function paint(canvas, { marks, colours, focused, types, current }) {
  const palette = theme();
  canvas.batch(() => {
    for (const element of canvas.elements()) {
      const patterns = marks.get(element.id()) ?? [];
      const colour = patterns.length ? mix(patterns.map((pattern) => colours[pattern])) : undefined;
      const typed = types && (colour || !focused);
      if (element.isNode()) {
        const own = typed ? types.colourOf(element.id()) : colour;
        element.style({
          ...nodeLook(element.data("item"), own, { shared: patterns.length > 1, focused, typed }, palette),
          "underlay-color": own ?? UNTYPED,
          "underlay-opacity": element.id() === current ? 0.3 : 0,
        });
      } else {
        const dashes = patterns.length === 1 ? dashesOf(patterns[0]) : [];
        element.style(edgeLook(typed && colours.length < 2 ? UNTYPED : colour, { dashes, focused }, palette));
      }
    }
  });
}
