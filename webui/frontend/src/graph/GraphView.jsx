import { useLayoutEffect, useRef, useState } from "preact/hooks";
import { download } from "../download.js";
import { IconButton } from "../widgets/Icon.jsx";
import { darkScheme } from "./colours.js";
import { draw, fit, MARGIN, newCanvas, paint, zoomBy } from "./drawing.js";
import { sharedLabel } from "./labels.js";
import { layOut } from "./layout.js";
import { BEARABLE, isPhone, readable } from "./model.js";
import { png, svg } from "./pictures.js";

const ZOOM_STEP = 1.4;
const LEAST_ZOOM_ON_A_PHONE = 0.85;
const RESIZE_TO_LAY_OUT = 0.15;
const KEYS = {
  ArrowLeft: (canvas) => canvas.panBy({ x: 60, y: 0 }),
  ArrowRight: (canvas) => canvas.panBy({ x: -60, y: 0 }),
  ArrowUp: (canvas) => canvas.panBy({ x: 0, y: 60 }),
  ArrowDown: (canvas) => canvas.panBy({ x: 0, y: -60 }),
  "+": (canvas) => zoomBy(canvas, ZOOM_STEP),
  "=": (canvas) => zoomBy(canvas, ZOOM_STEP),
  "-": (canvas) => zoomBy(canvas, 1 / ZOOM_STEP),
  0: (canvas) => fit(canvas),
};

/** The export buttons' actions for the graph that was given this `pictures` ref. */
export const pictureFormats = (pictures) => ({
  PNG: async () => pictures.current && download("graph.png", await png(...pictures.current()), "image/png"),
  SVG: () => pictures.current && download("graph.svg", svg(...pictures.current()), "image/svg+xml"),
});

/**
 * `children` go above the picture. `onNode` is given the graph's node that was clicked. Where the graph is
 * `partial`, the user can ask for wider `bounds`. The `legend` is for exported pictures.
 */
export function GraphView({
  graph,
  highlight,
  legend = [],
  caption,
  partial,
  bounds,
  onBounds,
  pictures,
  onNode,
  children,
}) {
  const container = useRef(null);
  const canvas = useRef(null);
  const latest = useRef(null);
  const [alone, setAlone] = useState(false);
  const [width, setWidth] = useState(0);
  const shared = sharedLabel(graph);
  const notes = shared === undefined ? [] : [{ label: `Every arrow is ${shared}` }];
  latest.current = { onNode, highlight, legend: [...legend, ...notes] };
  const fitReadably = () => fit(canvas.current, isPhone() ? LEAST_ZOOM_ON_A_PHONE : 0);

  useLayoutEffect(() => {
    const made = (canvas.current = newCanvas(container.current));
    const forExport = (pictures.current = () => [made, latest.current.legend]);
    let laidOutFor = container.current.clientWidth;
    made.on("tap", "node", ({ target }) => latest.current.onNode(target.data("item")));
    made.on("mouseover mouseout", "node", ({ type }) =>
      container.current.classList.toggle("pointing", type === "mouseover"),
    );
    const observer = new ResizeObserver(() => {
      const { clientWidth } = container.current;
      if (!clientWidth) return;
      if (Math.abs(laidOutFor / clientWidth - 1) > RESIZE_TO_LAY_OUT) setWidth((laidOutFor = clientWidth));
      fitReadably();
    });
    observer.observe(container.current);
    const repaint = () => paint(made, latest.current.highlight);
    darkScheme.addEventListener("change", repaint);
    return () => {
      darkScheme.removeEventListener("change", repaint);
      observer.disconnect();
      made.destroy();
      if (pictures.current === forExport) pictures.current = null;
    };
  }, []);

  useLayoutEffect(() => {
    const { clientWidth, clientHeight } = container.current;
    // A tab that is behind another has no size yet.
    const room = { width: (clientWidth || 900) - 2 * MARGIN, height: (clientHeight || 450) - 2 * MARGIN };
    draw(canvas.current, layOut(graph, room));
    fitReadably();
  }, [graph, alone, width]);

  useLayoutEffect(() => paint(canvas.current, highlight), [graph, alone, width, highlight]);

  function onKeyDown(event) {
    if (!KEYS[event.key] || event.ctrlKey || event.metaKey) return;
    event.preventDefault();
    KEYS[event.key](canvas.current);
  }

  return (
    <figure class={alone ? "graph-pane alone" : "graph-pane"}>
      <div class="graph-tools">{children}</div>
      <div
        class="canvas"
        ref={container}
        role="img"
        tabindex="0"
        aria-label={`Graph. ${caption}. Arrow keys pan, plus and minus zoom.`}
        onKeyDown={onKeyDown}
      />
      <figcaption>
        <span>
          {caption}
          {shared !== undefined && (
            <span class="shared-label">
              Every arrow is <b>{shared}</b>
            </span>
          )}
          {(partial || bounds === BEARABLE) && (
            <button
              type="button"
              class="term"
              onClick={() => onBounds(bounds === BEARABLE ? readable() : BEARABLE)}
            >
              {bounds === BEARABLE ? "Draw less" : "Draw more"}
            </button>
          )}
        </span>
        <IconButton icon="minus" label="Zoom out" onClick={() => KEYS["-"](canvas.current)} />
        <IconButton icon="plus" label="Zoom in" onClick={() => KEYS["+"](canvas.current)} />
        <IconButton icon="fit" label="Fit to view" onClick={() => fit(canvas.current)} />
        <IconButton
          icon="enlarge"
          label="Give the graph all the room"
          aria-pressed={alone}
          onClick={() => setAlone(!alone)}
        />
      </figcaption>
    </figure>
  );
}
