import { useMemo } from "preact/hooks";
import { isPath } from "./terms.js";
import { useStateOf } from "./useStateOf.js";

const keyOf = (cell) => (isPath(cell) ? cell.nodes.length : (cell.key ?? cell.label));
const compare = (one, other) => (typeof one === "string" ? one.localeCompare(other) : one - other);

/** For rows that the page holds in full. `sort` is null, or {sortBy, descending} with a column's index. */
export function useSorted(rows) {
  const [sort, onSort] = useStateOf(rows, null);
  const sorted = useMemo(() => {
    if (!sort) return rows;
    const key = (row) => keyOf(row.cells[sort.sortBy]);
    return rows.toSorted((one, other) => compare(key(one), key(other)) * (sort.descending ? -1 : 1));
  }, [rows, sort]);
  return { sorted, sort, onSort };
}
