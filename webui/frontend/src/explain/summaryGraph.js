// A summary's blocks as a graph that runs from the source, block 0, to the target, block 1. Further entities follow.

// Edges between blocks have long labels and cross often, so fewer of them can be read.
const EDGE_WEIGHT = 2;

function blockLabel({ members, size, types }) {
  if (size === 1) return members[0].label;
  const kinds = types.length ? ` (${types.map(({ label }) => label).join(", ")})` : "";
  return `${members[0].label} and ${size - 1} more${kinds}`;
}

function edgeLabel({ predicates, triples }, terms) {
  const names = predicates.map((predicate) => terms[predicate].label);
  const lines = names.length > 2 ? [names[0], `+${names.length - 1} others`] : names;
  return lines.join("\n") + (triples > predicates.length ? ` (${triples})` : "");
}

/** For each block, the shortest way to `end` that does not pass `avoided`. */
function waysTo(end, avoided, neighbours) {
  const ways = new Map([[end, [end]]]);
  for (const [block, way] of ways) {
    for (const next of block === avoided ? [] : neighbours[block])
      if (!ways.has(next)) ways.set(next, [next, ...way]);
  }
  return ways;
}

export function readBlocks({ blocks, terms }, ends) {
  return blocks.map(({ members, types, size }, at) => {
    const block = {
      size,
      members: members.map((member) => terms[member]),
      types: types.map((type) => terms[type]),
    };
    return { ...block, id: `block ${at}`, label: blockLabel(block), end: at < ends };
  });
}

/** Where there are too many blocks to read, the largest are drawn, each with its ways to both ends. */
export function summaryGraph(blocks, { edges, terms }, bounds) {
  const neighbours = blocks.map(() => []);
  for (const { source, target } of edges) {
    neighbours[source].push(target);
    neighbours[target].push(source);
  }
  const [fromSource, fromTarget] = [waysTo(0, 1, neighbours), waysTo(1, 0, neighbours)];
  const within = (drawn) => edges.filter(({ source, target }) => drawn.has(source) && drawn.has(target));
  let drawn = new Set([...blocks.keys()].filter((block) => blocks[block].end));
  const ends = drawn.size;
  for (const block of [...blocks.keys()].sort((a, b) => blocks[b].size - blocks[a].size)) {
    const more = new Set([
      ...drawn,
      block,
      ...(fromSource.get(block) ?? []),
      ...(fromTarget.get(block) ?? []),
    ]);
    if (drawn.size > ends && (more.size > bounds.nodes || within(more).length * EDGE_WEIGHT > bounds.edges))
      break;
    drawn = more;
  }
  const progress = (block) => {
    const [behind, ahead] = [fromSource, fromTarget].map((ways) => (ways.get(block)?.length ?? 2) - 1);
    return behind / (behind + ahead);
  };
  return {
    nodes: [...drawn].map((block) => blocks[block]),
    edges: within(drawn).map((edge, at) => ({
      id: `edge ${at}`,
      source: blocks[edge.source].id,
      target: blocks[edge.target].id,
      label: edgeLabel(edge, terms),
      backward: (progress(edge.source) - progress(edge.target) || edge.source - edge.target) > 0,
    })),
  };
}
