import { useEffect, useMemo, useState } from "preact/hooks";
import { call } from "../api.js";
import { TYPE_PALETTE, UNTYPED } from "../graph/colours.js";

/**
 * While `wanted`: the colour of each node of the graph, and the `legend`, as [{label, colour}]. A type keeps its
 * colour as the graph grows. Types beyond the palette, and nodes without one, share a neutral colour.
 */
export function useTypeColours(graph, sources, wanted) {
  const [types, setTypes] = useState(new Map());
  const [given] = useState(new Map());
  const terms = graph.nodes.flatMap(({ members }) => (members.length === 1 ? [members[0]] : []));
  const ids = terms.filter(({ kind }) => kind !== "literal").map(({ id }) => id);
  useEffect(() => {
    if (!wanted || !ids.length) return;
    const controller = new AbortController();
    // Without types the graph is as good, in one colour.
    call("types", { sources, terms: ids }, controller.signal).then(
      (reply) =>
        setTypes(new Map(Object.entries(reply.types).map(([id, place]) => [id, reply.terms[place]]))),
      () => {},
    );
    return () => controller.abort();
  }, [wanted, ids.join(" "), sources.join()]);

  return useMemo(() => {
    const present = ids.flatMap((id) => types.get(id) ?? []);
    if (!wanted || !present.length) return undefined;
    const uses = (type) => present.filter(({ id }) => id === type.id).length;
    const kinds = [...new Map(present.map((type) => [type.id, type])).values()].sort(
      (a, b) => uses(b) - uses(a),
    );
    for (const id of given.keys()) if (!kinds.some((type) => type.id === id)) given.delete(id);
    for (const { id } of kinds) {
      const free = TYPE_PALETTE.find((colour) => ![...given.values()].includes(colour));
      if (!given.has(id) && free) given.set(id, free);
    }
    const colourOf = (id) => given.get(types.get(id)?.id) ?? UNTYPED;
    const legend = kinds.flatMap(({ id, label }) =>
      given.has(id) ? [{ label, colour: given.get(id) }] : [],
    );
    const others = graph.nodes.some(({ id }) => colourOf(id) === UNTYPED);
    return { colourOf, legend: others ? [...legend, { label: "other", colour: UNTYPED }] : legend };
  }, [types, graph, wanted]);
}
