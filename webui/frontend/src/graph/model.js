// From rows of paths to the graph that is drawn.
//
// A graph is {nodes: [{id, label, end, members}], edges: [{id, source, target, label, cost, backward, both}]}. A node
// stands for its `members`, mostly one term. An edge points the way its triple is stored, or `both` ways; `backward`
// says that it was walked against its arrow, which the layout follows.
import { arrowsOf, tripleAsPath } from "../terms.js";
import { count } from "../wording.js";

const READABLE = { nodes: 40, edges: 60, abreast: 14, pathNodes: 14, keptAtEnds: 3 };
const ON_A_PHONE = { nodes: 16, edges: 20, abreast: 3, pathNodes: 8, keptAtEnds: 3 };

export const isPhone = () => matchMedia("(max-width: 560px)").matches;

/** How much is drawn: at first what reads well, and on request what the layout can bear. */
export const readable = () => (isPhone() ? ON_A_PHONE : READABLE);
export const BEARABLE = { nodes: 250, edges: 350, abreast: 250, pathNodes: 120, keptAtEnds: 50 };

export const tripleId = (triple) => triple.map(({ id }) => id).join(" ");

/** One arrow for all the triples of a step. It names two predicates that run its way, and counts the others. */
function edgeOf(step, near, far, cost) {
  const { backward } = step[0];
  const [source, target] = backward ? [far.id, near.id] : [near.id, far.id];
  const arrows = arrowsOf(step);
  const names = arrows.flatMap((arrow) =>
    arrow[backward ? "backward" : "forward"] ? [arrow.predicate.label] : [],
  );
  const triples = step.map((it) =>
    tripleId(it.backward ? [far, it.predicate, near] : [near, it.predicate, far]),
  );
  const shown = names.slice(0, 2);
  const label = shown.join("\n") + (arrows.length > shown.length ? ` +${arrows.length - shown.length}` : "");
  const both = arrows.every((arrow) => arrow.forward && arrow.backward);
  return { id: triples.toSorted().join(" "), source, target, label, cost, backward, both, triples };
}

/** A path's part of the graph. The middle of a long one is folded into a single node. */
function partOf(path, { pathNodes, keptAtEnds }) {
  const nodes = path.nodes.map((term) => ({ id: term.id, label: term.label, members: [term] }));
  const steps = path.steps.map((step, at) => [step, path.costs?.[at]]);
  if (nodes.length > pathNodes) {
    const members = path.nodes.slice(keptAtEnds, -keptAtEnds);
    const id = members.map((member) => member.id).join(" ");
    nodes.splice(keptAtEnds, members.length, { id, label: count(members.length, "more node"), members });
    steps.splice(keptAtEnds, members.length - 1);
  }
  return { nodes, edges: steps.map(([step, cost], at) => edgeOf(step, nodes[at], nodes[at + 1], cost)) };
}

/** The graph with some triples `added`, and without the nodes that have the `hidden` ids. */
export function explored(graph, added, hidden) {
  if (!added.length && !hidden.length) return graph;
  const drawn = new Set(graph.edges.flatMap(({ triples }) => triples));
  const parts = added
    .filter((triple) => !drawn.has(tripleId(triple)))
    .map((triple) => partOf(tripleAsPath(triple), BEARABLE));
  const nodes = new Map(graph.nodes.map((node) => [node.id, node]));
  for (const node of parts.flatMap((part) => part.nodes)) if (!nodes.has(node.id)) nodes.set(node.id, node);
  for (const id of hidden) nodes.delete(id);
  const edges = [...graph.edges, ...parts.flatMap((part) => part.edges)];
  return {
    nodes: [...nodes.values()],
    edges: edges.filter(({ source, target }) => nodes.has(source) && nodes.has(target)),
  };
}

/** About how many nodes the fullest layer will hold. */
function mostAbreast(nodes) {
  const counts = [0];
  for (const { place } of nodes.values()) counts[place] = (counts[place] ?? 0) + 1;
  return Math.max(...Object.values(counts));
}

/** Merges rows, in order, for as long as the picture stays within `bounds`. */
export function drawRows(rows, bounds) {
  let nodes = new Map();
  let edges = new Map();
  const drawn = [];
  for (const row of rows) {
    const [moreNodes, moreEdges] = [new Map(nodes), new Map(edges)];
    for (const part of row.paths.filter(Boolean).map((path) => partOf(path, bounds))) {
      part.nodes.forEach((node, at) => {
        const end = at === 0 || at === part.nodes.length - 1 || Boolean(moreNodes.get(node.id)?.end);
        moreNodes.set(node.id, { ...node, end, place: moreNodes.get(node.id)?.place ?? at });
      });
      for (const edge of part.edges) if (!moreEdges.has(edge.id)) moreEdges.set(edge.id, edge);
    }
    const crowded =
      moreNodes.size > bounds.nodes ||
      moreEdges.size > bounds.edges ||
      mostAbreast(moreNodes) > bounds.abreast;
    if (drawn.length && crowded) break;
    [nodes, edges] = [moreNodes, moreEdges];
    drawn.push(row);
  }
  const folded = [...nodes.values()].some(({ members }) => members.length > 1);
  return { graph: { nodes: [...nodes.values()], edges: [...edges.values()] }, drawn, folded };
}

/** For each node's and edge's id, the patterns whose paths hold it in these rows, in order. */
export function marksOf(rows, bounds) {
  const marks = new Map();
  for (const { paths } of rows) {
    paths.forEach((path, pattern) => {
      for (const { id } of path ? [...path.nodes, ...Object.values(partOf(path, bounds)).flat()] : []) {
        marks.set(
          id,
          [...new Set(marks.get(id)).add(pattern)].sort((a, b) => a - b),
        );
      }
    });
  }
  return marks;
}
