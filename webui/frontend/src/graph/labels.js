// The text in a graph: how it is wrapped, and how much room it takes.
import { cost } from "../wording.js";

export const FONT = "Inter, system-ui, sans-serif";
export const NODE_FONT_SIZE = 13;
export const EDGE_FONT_SIZE = 11.5;
export const LINE_HEIGHT = 1.2;
const MOST_LINES = 5;

const ruler = document.createElement("canvas").getContext("2d");

export function widthOf(text, size) {
  ruler.font = `600 ${size}px ${FONT}`;
  return ruler.measureText(text).width;
}

const shorten = (text, length) =>
  [...text].length > length ? `${[...text].slice(0, length - 1).join("")}…` : text;

function wrap(label, widest) {
  const lines = [];
  for (const word of label.trim().split(/\s+/, 40)) {
    const longer = `${lines.at(-1)} ${word}`;
    if (lines.length && widthOf(longer, NODE_FONT_SIZE) <= widest) lines[lines.length - 1] = longer;
    else lines.push(shorten(word, 26));
  }
  return lines.length > MOST_LINES ? [...lines.slice(0, MOST_LINES - 1), `${lines[MOST_LINES - 1]}…`] : lines;
}

/** The node with its label's `lines`, at most `widest` wide where words allow, and its size. */
export function sized(node, widest) {
  const lines = wrap(node.label, widest);
  const width = Math.max(16, ...lines.map((line) => widthOf(line, NODE_FONT_SIZE))) + 20;
  return { ...node, lines, width, height: lines.length * NODE_FONT_SIZE * LINE_HEIGHT + 14 };
}

/** A long name in two lines, parted at the space or the capital nearest to its middle. */
function inTwo(name) {
  const places = [...name.matchAll(/(?<=[ _])\S|(?<=\p{Ll})\p{Lu}/gu)].map(({ index }) => index);
  const [cut] = places.sort((a, b) => Math.abs(2 * a - name.length) - Math.abs(2 * b - name.length));
  return cut ? [name.slice(0, cut).trimEnd(), name.slice(cut)] : [name];
}

/** The edge with its `name` and cost as a label of lines of about `longest`, and the `box` that this needs. */
export function labelled(edge, name, longest) {
  const names = name ? name.split("\n", 2) : [];
  const lines = (names.length === 1 && name.length > longest ? inTwo(name) : names).map((line) =>
    shorten(line, 32),
  );
  if (edge.cost !== undefined)
    lines.push(lines.length ? `${lines.pop()} (${cost(edge.cost)})` : cost(edge.cost));
  const width = Math.max(0, ...lines.map((line) => widthOf(line, EDGE_FONT_SIZE)));
  return { ...edge, label: lines.join("\n"), box: { width, height: lines.length * EDGE_FONT_SIZE } };
}

/** The label that all edges share, if there are several. It is then said once, not on each. */
export const sharedLabel = ({ edges }) =>
  edges.length > 3 && edges.every(({ label }) => label === edges[0].label) && !edges[0].label.includes("\n")
    ? edges[0].label
    : undefined;
