import { LineSample } from "../graph/Legend.jsx";
import { Cell } from "./Cells.jsx";
import { Icon } from "./Icon.jsx";

/** A click sorts upwards, a second downwards, and a third brings back the result's own order. */
function Heading({ column: { name, pattern }, at, colours, sort, onSort }) {
  const way = sort?.sortBy === at ? (sort.descending ? "descending" : "ascending") : undefined;
  const next = way === "descending" ? null : { sortBy: at, descending: way === "ascending" };
  return (
    <th scope="col" aria-sort={way}>
      {name && (
        <button type="button" class="sorter" title="Sort by this column" onClick={() => onSort(next)}>
          {pattern !== undefined && <LineSample pattern={pattern} colour={colours[pattern]} />}
          {name}
          <Icon name={way === "descending" ? "down" : "up"} />
        </button>
      )}
    </th>
  );
}

/**
 * Rows are {number, cells}; a column is {name, pattern}, with a pattern's index if it holds paths.
 * With `onToggle`, rows can be selected. Only selected rows put their terms in the tab order.
 */
export function ResultTable({ columns, rows, colours, selected, sort, onSort, onToggle, onInspect }) {
  const onRowClick = (event, row) => {
    if (onToggle && !event.target.closest("label, a, button") && getSelection().isCollapsed) onToggle(row);
  };
  return (
    <div class="table-scroll" tabindex="0" role="region" aria-label="Result table">
      <table class={onToggle && "selectable"}>
        <thead>
          <tr>
            <th scope="col" class="rank">
              #
            </th>
            {columns.map((column, at) => (
              <Heading column={column} at={at} colours={colours} sort={sort} onSort={onSort} />
            ))}
          </tr>
        </thead>
        <tbody>
          {rows.map((row) => {
            const chosen = Boolean(selected?.has(row.number));
            return (
              <tr
                key={row.number}
                class={chosen ? "chosen" : undefined}
                onClick={(event) => onRowClick(event, row)}
              >
                <th scope="row" class="rank">
                  <label>
                    {onToggle && (
                      <input
                        type="checkbox"
                        aria-label={`Highlight row ${row.number}`}
                        checked={chosen}
                        onChange={() => onToggle(row)}
                      />
                    )}
                    {row.number}
                  </label>
                </th>
                {row.cells.map((cell, at) => (
                  <td data-column={columns[at].name} style={{ "--pattern": colours?.[columns[at].pattern] }}>
                    <Cell cell={cell} onInspect={onInspect} tabindex={chosen || !onToggle ? undefined : -1} />
                  </td>
                ))}
              </tr>
            );
          })}
        </tbody>
      </table>
    </div>
  );
}
