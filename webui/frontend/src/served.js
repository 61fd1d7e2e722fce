import { createContext } from "preact";
import { useContext } from "preact/hooks";

/**
 * A tab's source as {name, prefixes, closable, messages}, with the `names` of all sources, the searches' `defaults`
 * and the `wellKnown` prefixes.
 */
export const Served = createContext(null);

export const useServed = () => useContext(Served);

/**
 * What a tab lets its messages and panels do, each with a run afterwards: `rename(wrong, right)` takes a suggestion,
 * `avoid(term)` keeps paths off a node, and `relateFrom(term)` starts from one.
 */
export const Actions = createContext({});

export const useActions = () => useContext(Actions);
