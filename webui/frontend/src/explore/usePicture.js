import { useMemo } from "preact/hooks";
import { explored, tripleId } from "../graph/model.js";
import { useStateOf } from "../useStateOf.js";

const UNTOUCHED = { added: [], hidden: [] };

/** A result's graph, with the triples that the user has added to it and without the nodes that they have hidden. */
export function usePicture(result, drawn) {
  const [{ added, hidden }, set] = useStateOf(result, UNTOUCHED);
  const graph = useMemo(() => explored(drawn, added, hidden), [drawn, added, hidden]);
  const isAmong = (triples) => (triple) => triples.some((other) => tripleId(other) === tripleId(triple));
  const node = (term) => graph.nodes.find(({ id }) => id === term.id);
  return {
    graph,
    hidden: hidden.length,
    added: added.length,
    holds: (term) => Boolean(node(term)),
    isEnd: (term) => Boolean(node(term)?.end),
    isAdded: isAmong(added),
    add: (triples) =>
      set({
        added: [...added.filter((triple) => !isAmong(triples)(triple)), ...triples],
        hidden: hidden.filter((id) => !triples.flat().some((term) => term.id === id)),
      }),
    remove: (triples) => set({ added: added.filter((triple) => !isAmong(triples)(triple)), hidden }),
    hide: (term) => set({ added, hidden: [...hidden, term.id] }),
    showHidden: () => set({ added, hidden: [] }),
  };
}
