// The canvas as a PNG or SVG file, whole and as it is coloured now, above its legend.
//
// An entry of a legend is {label}, with the `colour` of a type, or that and the index of a `pattern`.
import { dashesOf, theme, tint } from "./colours.js";
import { EDGE_FONT_SIZE, FONT, LINE_HEIGHT, NODE_FONT_SIZE, widthOf } from "./labels.js";

const MARGIN = 16;
const LARGEST_SIDE = 8000;
const LEGEND_LINE = 22;
const SAMPLE_WIDTH = 30;

/** Built as a document, not as text, so that no label can become markup. */
function element(name, attributes, ...children) {
  const made = document.createElementNS("http://www.w3.org/2000/svg", name);
  for (const [key, value] of Object.entries(attributes)) made.setAttribute(key, value);
  made.append(...children);
  return made;
}

const point = ({ x, y }) => `${x.toFixed(1)} ${y.toFixed(1)}`;
const xmlSafe = (text) => text.toWellFormed().replace(/[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]/g, "\ufffd");

function arrowhead(from, tip, fill) {
  const angle = (Math.atan2(tip.y - from.y, tip.x - from.x) * 180) / Math.PI;
  const transform = `translate(${point(tip)}) rotate(${angle.toFixed(1)})`;
  return element("path", { d: "M1.5 0l-10 4.5v-9z", fill, transform });
}

function edgeShapes(edge) {
  const [start, end, bends] = [edge.sourceEndpoint(), edge.targetEndpoint(), edge.controlPoints() ?? []];
  if (!Number.isFinite(start.x + end.x)) return [];
  const between = (a, b) => (b ? { x: (a.x + b.x) / 2, y: (a.y + b.y) / 2 } : end);
  const curve = bends.map((bend, at) => `Q${point(bend)} ${point(between(bend, bends[at + 1]))}`).join("");
  const colour = edge.style("line-color");
  const dashes =
    edge.style("line-style") === "solid" ? "none" : edge.numericStyle("line-dash-pattern").join(" ");
  return [
    element("path", {
      d: `M${point(start)}${curve || `L${point(end)}`}`,
      fill: "none",
      stroke: colour,
      "stroke-width": edge.numericStyle("width"),
      "stroke-dasharray": dashes,
    }),
    arrowhead(bends.at(-1) ?? start, end, colour),
    ...(edge.data("item").both ? [arrowhead(bends[0] ?? end, start, colour)] : []),
  ];
}

function edgeLabel(edge) {
  const { x, y } = edge.midpoint();
  const halo = {
    stroke: theme().ground,
    "stroke-width": 5,
    "stroke-linejoin": "round",
    "paint-order": "stroke",
  };
  const look = { x, "font-size": EDGE_FONT_SIZE, fill: edge.style("color"), ...halo };
  const lines = edge.data("item").label.split("\n");
  const baseline = (at) => y + (at - (lines.length - 1) / 2) * EDGE_FONT_SIZE + 4;
  return lines.map((line, at) => element("text", { ...look, y: baseline(at) }, xmlSafe(line)));
}

function nodeShapes(node) {
  const { x, y } = node.position();
  const { width, height, lines, label } = node.data("item");
  const box = (grow, look) =>
    element("rect", {
      x: x - width / 2 - grow,
      y: y - height / 2 - grow,
      width: width + 2 * grow,
      height: height + 2 * grow,
      rx: 8 + grow,
      ...look,
    });
  const baseline = (at) => y + (at - (lines.length - 1) / 2) * NODE_FONT_SIZE * LINE_HEIGHT + 4.5;
  return element(
    "g",
    { "font-weight": node.style("font-weight"), fill: node.style("color") },
    element("title", {}, xmlSafe(label)),
    ...(node.numericStyle("outline-width")
      ? [box(3, { fill: "none", stroke: node.style("outline-color") })]
      : []),
    box(0, {
      fill: node.style("background-color"),
      stroke: node.style("border-color"),
      "stroke-width": node.numericStyle("border-width"),
    }),
    ...lines.map((line, at) => element("text", { x, y: baseline(at) }, xmlSafe(line))),
  );
}

function sampleShape({ colour, pattern }, x, y) {
  if (pattern !== undefined) {
    const look = { stroke: colour, "stroke-width": 2.5, "stroke-dasharray": dashesOf(pattern).join(" ") };
    return element("path", { d: `M${x} ${y}h24`, ...look });
  }
  const look = { fill: tint(colour, theme().ground, 0.25), stroke: colour };
  return element("rect", { x, y: y - 7, width: 24, height: 14, rx: 4, ...look });
}

/** The picture's `frame`, and the shapes of the legend, in lines below the graph. */
function withLegend(canvas, legend) {
  const { x1, y1, w, h } = canvas.elements().boundingBox();
  const widths = legend.map(
    ({ label, colour }) => widthOf(label, NODE_FONT_SIZE) + (colour ? SAMPLE_WIDTH : 0),
  );
  const width = Math.max(w, ...widths);
  let [x, y] = [Infinity, y1 + h];
  const shapes = legend.flatMap((entry, at) => {
    if (x + widths[at] > x1 + width) [x, y] = [x1, y + LEGEND_LINE];
    const look = {
      x: x + (entry.colour ? SAMPLE_WIDTH : 0),
      y: y + 4.5,
      "text-anchor": "start",
      fill: theme().ink,
    };
    const own = [
      ...(entry.colour ? [sampleShape(entry, x, y)] : []),
      element("text", look, xmlSafe(entry.label)),
    ];
    x += widths[at] + MARGIN;
    return own;
  });
  return {
    frame: { x: x1 - MARGIN, y: y1 - MARGIN, width: width + 2 * MARGIN, height: y - y1 + 2 * MARGIN },
    shapes,
  };
}

function written(frame, shapes) {
  const { width, height } = frame;
  const look = { "font-family": FONT, "font-size": NODE_FONT_SIZE, "text-anchor": "middle" };
  const ground = element("rect", { ...frame, fill: theme().ground });
  const picture = element(
    "svg",
    { viewBox: Object.values(frame).join(" "), width, height, ...look },
    ground,
    ...shapes,
  );
  return new XMLSerializer().serializeToString(picture);
}

export function svg(canvas, legend) {
  const { frame, shapes } = withLegend(canvas, legend);
  const edges = canvas.edges().toArray();
  return written(frame, [
    ...edges.flatMap(edgeShapes),
    ...edges.filter((edge) => edge.data("item").label).flatMap(edgeLabel),
    ...canvas.nodes().map(nodeShapes),
    ...shapes,
  ]);
}

/** The graph comes from the canvas: an SVG image cannot use the page's font, which its nodes were sized for. */
export async function png(canvas, legend) {
  const { frame, shapes } = withLegend(canvas, legend);
  const scale = Math.min(2, LARGEST_SIDE / Math.max(frame.width, frame.height));
  const ground = new Image();
  ground.src = `data:image/svg+xml,${encodeURIComponent(written(frame, shapes))}`;
  await ground.decode();
  const sheet = new OffscreenCanvas(frame.width * scale, frame.height * scale);
  const pen = sheet.getContext("2d");
  pen.drawImage(ground, 0, 0, sheet.width, sheet.height);
  if (canvas.elements().length) {
    const graph = await createImageBitmap(canvas.png({ output: "blob", full: true, scale }));
    pen.drawImage(graph, MARGIN * scale, MARGIN * scale);
  }
  return sheet.convertToBlob();
}
