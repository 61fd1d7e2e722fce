// What the result area shows when there is no result, and how sure it is of one.
import { useEffect, useState } from "preact/hooks";
import { useActions } from "../served.js";
import { readSuggestions } from "../suggestions.js";
import { duration } from "../wording.js";
import { Icon } from "./Icon.jsx";

export const Notice = ({ icon, title, tone = "", children }) => (
  <div class={`notice ${tone}`} role={tone === "bad" ? "alert" : "status"}>
    <span class="notice-icon">
      <Icon name={icon} />
    </span>
    <h2>{title}</h2>
    {children}
  </div>
);

/** A message of the server's. Each name that it suggests is a button. */
export function Message({ text }) {
  const { rename } = useActions();
  const offer = rename && readSuggestions(text);
  if (!offer) return text;
  return offer.pieces.map((piece) =>
    piece.name ? (
      <button type="button" class="suggestion" onClick={() => rename(offer.wrong, piece.name)}>
        {piece.text}
      </button>
    ) : (
      piece
    ),
  );
}

/** `remedies` maps the wording of each button to what it does. */
export const Remedies = ({ remedies = {} }) => (
  <p class="remedies">
    {Object.entries(remedies).map(([wording, apply]) => (
      <button type="button" onClick={apply}>
        {wording}
      </button>
    ))}
  </p>
);

const TITLES = {
  syntax: "The query cannot be read",
  usage: "This cannot be run as it is",
  timeout: "Out of time",
  limit: "A limit was reached",
  source: "The source failed",
  data: "The data cannot be read",
};

export const Problem = ({ failure, remedies }) => (
  <Notice
    icon={failure.kind === "timeout" ? "clock" : "warning"}
    title={TITLES[failure.kind] ?? "Something went wrong"}
    tone="bad"
  >
    <p class="message">
      <Message text={failure.line ? failure.message.split("\n")[0] : failure.message} />
    </p>
    {failure.line && failure.message.includes("\n") && <pre>{failure.message.replace(/.*\n/, "")}</pre>}
    <Remedies remedies={remedies} />
  </Notice>
);

export function Running({ task }) {
  const [now, setNow] = useState(task.startedAt);
  useEffect(() => {
    const timer = setInterval(() => setNow(performance.now()), 100);
    return () => clearInterval(timer);
  }, []);
  return (
    <div class="running">
      <div>
        <span class="spinner" />
        <span role="status">Searching…</span>
        <span class="elapsed" aria-hidden="true">
          {(Math.max(0, now - task.startedAt) / 1000).toFixed(1)} s
        </span>
        <button type="button" onClick={task.cancel}>
          Cancel
        </button>
      </div>
    </div>
  );
}

/** Shows a task's state; `children` is a function of its value, and `remediesFor` of its failure. */
export function Outcome({ task, idle, remediesFor, children }) {
  return (
    <div class="outcome" data-status={task.status} aria-busy={task.status === "running"}>
      {task.value && children(task.value)}
      {task.status === "idle" && idle}
      {task.status === "running" && <Running task={task} />}
      {task.status === "failed" && <Problem failure={task.failure} remedies={remediesFor?.(task.failure)} />}
      {task.status === "cancelled" && (
        <Notice icon="stop" title="Cancelled">
          <p>The search was stopped.</p>
        </Notice>
      )}
    </div>
  );
}

export const Caution = ({ children }) => (
  <div class="caution" role="status">
    <Icon name="warning" />
    <div>{children}</div>
  </div>
);

/** A reply's reasons for doubt, and its other warnings. */
export const Doubts = ({ reply: { inexact, cautions }, remedies }) => (
  <>
    {inexact.length > 0 && (
      <Caution>
        <strong>Inexact.</strong> {inexact.join(" ")}
        <Remedies remedies={remedies} />
      </Caution>
    )}
    {cautions.map((text) => (
      <Caution>
        <Message text={text} />
      </Caution>
    ))}
  </>
);

/** Work on the side of a result, which stays in use meanwhile. */
export const Errand = ({ task, doing }) => (
  <>
    {task.status === "running" && (
      <p class="errand">
        <span class="spinner" />
        <span role="status">{doing}…</span>
        <button type="button" class="small" onClick={task.reset}>
          Cancel
        </button>
      </p>
    )}
    {task.failure && <Caution>{task.failure.message}</Caution>}
  </>
);

/**
 * The line above a result. A reply holds `seconds`, and `inexact`, the reasons for doubt. A search that samples
 * or prunes by design is not `exhaustive`, and is never called exact.
 */
export const ResultBar = ({ headline, reply, exhaustive, children }) => (
  <div class="result-bar">
    <p role="status">
      <strong>{headline}</strong>
      {reply.inexact.length > 0 && (
        <span class="badge unsure">
          <Icon name="warning" />
          inexact
        </span>
      )}
      {reply.inexact.length === 0 && exhaustive && (
        <span class="badge sure">
          <Icon name="check" />
          exact
        </span>
      )}
      <span class="elapsed">{duration(reply.seconds)}</span>
    </p>
    {children}
  </div>
);
