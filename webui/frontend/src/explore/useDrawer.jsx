// The panel beside a result. It remembers what it has shown, for its back button.
import { useEffect, useRef } from "preact/hooks";
import { useStateOf } from "../useStateOf.js";
import { Term } from "../widgets/Cells.jsx";
import { IconButton } from "../widgets/Icon.jsx";
import { count, number } from "../wording.js";
import { Inspector } from "./Inspector.jsx";

const NOTHING = [];

function Drawer({ title, onBack, onClose, children }) {
  const panel = useRef(null);
  useEffect(() => {
    const opener = document.activeElement;
    return () => opener.focus({ preventScroll: true });
  }, []);
  useEffect(() => {
    panel.current.focus({ preventScroll: true });
    panel.current.scrollTop = 0;
    // On a narrow screen it lies below the graph.
    panel.current.firstChild.scrollIntoView({ block: "nearest" });
  }, [title]);
  return (
    <aside
      class="drawer"
      aria-label={title}
      tabindex="-1"
      ref={panel}
      onKeyDown={({ key }) => key === "Escape" && onClose()}
    >
      <header>
        {onBack && <IconButton icon="previous" label="Back" onClick={onBack} />}
        <h2>{title}</h2>
        <IconButton icon="close" label="Close" onClick={onClose} />
      </header>
      {children}
    </aside>
  );
}

const Members = ({ node: { members, size = members.length }, onInspect }) => (
  <>
    <h3>{count(size, "member")}</h3>
    <ul class="members">
      {members.map((term) => (
        <li>
          <Term term={term} onInspect={onInspect} />
        </li>
      ))}
    </ul>
    {size > members.length && <small>and {number(size - members.length)} more</small>}
  </>
);

/** `inspect` shows a term's facts, and `open` a node of the graph, which may stand for several. */
export function useDrawer(result, { sources, picture, first = NOTHING }) {
  const [trail, setTrail] = useStateOf(result, first);
  const shown = trail.at(-1);
  const inspect = (next) => next.id !== shown?.id && setTrail([...trail, next]);
  const drawer = shown && (
    <Drawer
      title={shown.label}
      onBack={trail.length > 1 ? () => setTrail(trail.slice(0, -1)) : undefined}
      onClose={() => setTrail(NOTHING)}
    >
      {shown.members ? (
        <Members node={shown} onInspect={inspect} />
      ) : (
        <Inspector key={shown.id} term={shown} sources={sources} picture={picture} onInspect={inspect} />
      )}
    </Drawer>
  );
  return {
    inspect,
    open: (node) => inspect(node.members.length > 1 ? node : node.members[0]),
    shown,
    drawer,
  };
}
