// Places a graph in layers, in the shape that lets it be drawn largest.
import dagre from "@dagrejs/dagre";
import { labelled, sharedLabel, sized } from "./labels.js";
import { AXES, crossings, route } from "./routes.js";

// In order of liking: a later shape has to be clearly larger to win.
const SHAPES = [
  { rankdir: "LR", widest: 128 },
  { rankdir: "LR", widest: 230 },
  { rankdir: "LR", widest: 88 },
  { rankdir: "LR", widest: 72, ranksep: 34, nodesep: 10 },
  { rankdir: "TB", widest: 128, ranksep: 58 },
];
const NARROW_SHAPES = [{ rankdir: "TB", widest: 84, ranksep: 36, nodesep: 8 }];
const NARROW = 480;
const CLEARLY = 1.1;
const CRAMPED = 0.8;
const RANK_GAP = 44;
const NODE_GAP = 14;
// Rearranging a graph costs time by its edges, and only a small one has a tidy form to find.
const EDGES_TO_REARRANGE = 160;
const MOST_ATTEMPTS = 8;

function arrange({ nodes, edges }, shape) {
  const { rankdir, widest, ranksep = RANK_GAP, nodesep = NODE_GAP } = shape;
  const layers = new dagre.graphlib.Graph({ multigraph: true });
  layers.setGraph({ rankdir, ranksep, nodesep, edgesep: nodesep * 0.7 });
  const keys = new Map(nodes.map(({ id }, at) => [id, `n${at}`]));
  const boxes = nodes.map((node) => sized(node, widest));
  for (const { id, width, height } of boxes) layers.setNode(keys.get(id), { width, height });
  const ways = edges.map(({ source, target, label, box, backward }, at) => {
    const way = label ? { ...box, labelpos: "c" } : {};
    const [from, to] = backward ? [target, source] : [source, target];
    layers.setEdge(keys.get(from), keys.get(to), way, `e${at}`);
    return way;
  });
  dagre.layout(layers);
  const placed = boxes.map((node) => ({ ...node, ...layers.node(keys.get(node.id)) }));
  const bent = edges.map((edge, at) => {
    const bends = ways[at].points.slice(1, -1);
    return { ...edge, bends: edge.backward ? bends.reverse() : bends };
  });
  const { width, height } = layers.graph();
  return { shape, width, height, nodes: placed, edges: route(placed, bent, AXES[rankdir]) };
}

const scaleOf = ({ width, height }, room) => Math.min(room.width / width, room.height / height, 1);

function largest(graph, room) {
  const [first, ...others] = room.width < NARROW ? NARROW_SHAPES : SHAPES;
  let best = arrange(graph, first);
  for (const shape of others) {
    if (scaleOf(best, room) * CLEARLY > 1) break;
    const other = arrange(graph, shape);
    if (scaleOf(other, room) > scaleOf(best, room) * CLEARLY) best = other;
  }
  return best;
}

/** The shape with wider gaps, in whichever direction there is room to spare. */
function loosened(layout, room) {
  const { along, across, depth, breadth } = AXES[layout.shape.rankdir];
  const spare = (size) => Math.max(0, room[size] / scaleOf(layout, room) - layout[size]);
  const distinct = (axis) => new Set(layout.nodes.map((node) => node[axis])).size;
  return {
    ...layout.shape,
    ranksep: (layout.shape.ranksep ?? RANK_GAP) + Math.min(90, spare(depth) / distinct(along)),
    nodesep: (layout.shape.nodesep ?? NODE_GAP) + Math.min(26, spare(breadth) / distinct(across)),
  };
}

/** The same order on every run, and another for each `seed`. */
const shuffled = (items, seed) =>
  items
    .map((item, at) => [Math.sin((at + 1) * 78.233 * seed), item])
    .sort(([a], [b]) => a - b)
    .map(([, item]) => item);

/** How dagre orders a layer depends on the order of its input, so a few are tried. */
function untangled(graph, shape, room) {
  let best = arrange(graph, shape);
  const smallest = scaleOf(best, room) / CLEARLY;
  const attempts = Math.min(MOST_ATTEMPTS, EDGES_TO_REARRANGE / graph.edges.length);
  for (let seed = 1; seed < attempts && crossings(best.edges); seed++) {
    const other = arrange({ nodes: shuffled(graph.nodes, seed), edges: shuffled(graph.edges, seed) }, shape);
    if (crossings(other.edges) < crossings(best.edges) && scaleOf(other, room) > smallest) best = other;
  }
  return best;
}

/**
 * The edges laid by distance from the first node, and not as they were walked. Paths that pass each other's nodes
 * then need fewer layers. Of two ends, the second stays last.
 */
function byDistance({ nodes, edges }) {
  const ends = nodes.filter(({ end }) => end);
  const last = ends.length === 2 ? ends[1].id : undefined;
  const met = new Set([nodes[0].id]);
  for (const id of met) {
    for (const { source, target } of edges) {
      const other = source === id ? target : target === id ? source : last;
      if (other !== last) met.add(other);
    }
  }
  const places = new Map([...met].map((id, at) => [id, at]));
  const placeOf = (id) => places.get(id) ?? nodes.length;
  return {
    nodes,
    edges: edges.map((edge) => ({ ...edge, backward: placeOf(edge.source) > placeOf(edge.target) })),
  };
}

/** Nodes gain {x, y, width, height, lines}, and edges their `ends` and the `bends` between. */
export function layOut(given, room) {
  if (!given.nodes.length) return given;
  const unlabelled = sharedLabel(given) !== undefined;
  const longest = room.width < NARROW ? 10 : 16;
  const edges = given.edges.map((edge) => labelled(edge, unlabelled ? "" : edge.label, longest));
  let graph = { nodes: given.nodes, edges };
  let layout = largest(graph, room);
  if (scaleOf(layout, room) < CRAMPED && edges.length < EDGES_TO_REARRANGE) {
    const flatter = byDistance(graph);
    const other = largest(flatter, room);
    if (scaleOf(other, room) > scaleOf(layout, room) * CLEARLY) [graph, layout] = [flatter, other];
  }
  return untangled(graph, loosened(layout, room), room);
}
