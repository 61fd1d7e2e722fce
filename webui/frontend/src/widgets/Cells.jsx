// Terms and paths as they are written in tables.
import { useState } from "preact/hooks";
import { arrowsOf, isPath } from "../terms.js";
import { cost, count } from "../wording.js";

const LONGEST_SHOWN_WHOLE = 9;
const KEPT_AT_EACH_END = 3;

/** With `onInspect`, an IRI or a blank node is a button. */
export function Term({ term, onInspect, tabindex }) {
  if (term.kind === "literal" || !onInspect) {
    return (
      <span class={`term ${term.kind}`} title={term.id}>
        {term.label}
      </span>
    );
  }
  const onClick = (event) => {
    event.stopPropagation();
    onInspect(term);
  };
  return (
    <button type="button" class="term" title={term.value} tabindex={tabindex} onClick={onClick}>
      {term.label}
    </button>
  );
}

function Hop({ path, at, named }) {
  const origins = path.origins?.[at];
  return (
    <span class="hop">
      {arrowsOf(path.steps[at]).map(({ predicate, forward, backward }) => (
        <span title={predicate.value}>
          {backward && "← "}
          <span class={named || origins ? undefined : "unseen"}>{predicate.label}</span>
          {path.costs && <span class="cost">{cost(path.costs[at])}</span>}
          {forward && " →"}
        </span>
      ))}
      {origins && <span class="origin">{origins.join(", ")}</span>}
    </span>
  );
}

/** A predicate is named where it changes, and the middle of a long path is folded away. */
export function PathText({ path, ...termProps }) {
  const [whole, setWhole] = useState(false);
  const { nodes, steps } = path;
  const folded = whole || nodes.length <= LONGEST_SHOWN_WHOLE ? 0 : nodes.length - 2 * KEPT_AT_EACH_END;
  const unfold = (event) => {
    event.stopPropagation();
    setWhole(true);
  };
  const spelt = (step) => step?.map(({ predicate, backward }) => predicate.id + backward).join();
  const repeats = (at) => steps[at].length === 1 && spelt(steps[at]) === spelt(steps[at - 1]);
  return (
    <span class="path">
      {nodes.map((node, at) => {
        const intoFold = at - KEPT_AT_EACH_END;
        if (intoFold > 0 && intoFold < folded) return null;
        const afterFold = folded > 0 && intoFold === folded;
        return (
          <span>
            {at > 0 && <Hop path={path} at={at - 1} named={afterFold || !repeats(at - 1)} />}
            {folded > 0 && intoFold === 0 ? (
              <button type="button" class="fold" tabindex={termProps.tabindex} onClick={unfold}>
                {count(folded, "more node")}
              </button>
            ) : (
              <Term term={node} {...termProps} />
            )}
          </span>
        );
      })}
    </span>
  );
}

/** A route's sentence, in which the name of each node is that node. */
function Sentence({ route: { text, nodes }, ...termProps }) {
  const names = nodes.map(({ label }) => label).sort((one, other) => other.length - one.length);
  const literal = (name) => name.replace(/[\\^$.*+?()[\]{}|]/g, "\\$&");
  const anyName = new RegExp(
    String.raw`(?<![\p{L}\p{N}])(${names.map(literal).join("|")})(?![\p{L}\p{N}])`,
    "u",
  );
  const named = (name) => <Term term={nodes.find(({ label }) => label === name)} {...termProps} />;
  return <p class="sentence">{text.split(anyName).map((piece, at) => (at % 2 ? named(piece) : piece))}</p>;
}

export function Cell({ cell, ...termProps }) {
  if (cell === null) return null;
  if (isPath(cell)) {
    return (
      <>
        {cell.text && <Sentence route={cell} {...termProps} />}
        {(!cell.text || cell.origins) && <PathText path={cell} {...termProps} />}
      </>
    );
  }
  return cell.id ? <Term term={cell} {...termProps} /> : cell.shown;
}
