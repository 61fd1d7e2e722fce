import { useEffect, useId, useState } from "preact/hooks";
import { call } from "../api.js";
import { useServed } from "../served.js";
import { abbreviate } from "../sparql/prefixes.js";
import { fieldOf } from "../terms.js";

const PAUSE_MS = 80;
const NONE = { text: null, terms: [] };

export async function suggest(sources, kind, text, signal) {
  return (await call("complete", { sources, kind, text }, signal)).terms;
}

/** The server's latest suggestions, with the `text` that they are for. A failure leaves typing as it is. */
function useSuggestions(sources, kind, text) {
  const [found, setFound] = useState(NONE);
  useEffect(() => {
    if (text === null) return setFound(NONE);
    const controller = new AbortController();
    const ask = () =>
      suggest(sources, kind, text, controller.signal).then(
        (terms) => setFound({ text, terms }),
        () => {},
      );
    const timer = setTimeout(ask, PAUSE_MS);
    return () => {
      clearTimeout(timer);
      controller.abort();
    };
  }, [sources.join(), kind, text]);
  return found;
}

/**
 * A text field that completes the names of entities, predicates or costs (`kind`), and `variables`.
 * Its value is {text}, with {iri} after a pick. `wordOf` gives the part of the text to complete, and
 * `accept` the value after a pick, for fields that hold more than one name.
 */
export function NameInput({ kind, value, onChange, sources, variables = [], wordOf, accept, ...rest }) {
  const { name, prefixes, wellKnown } = useServed();
  const listId = useId();
  const [open, setOpen] = useState(false);
  const [highlighted, setHighlighted] = useState(-1);
  const text = (wordOf?.(value.text) ?? value.text).trim();
  const wanted = open && !/^[?$"]/.test(text) && (text !== "" || kind !== "entity");
  const found = useSuggestions(sources ?? [name], kind, wanted ? text : null);
  const options = [
    ...variables
      .filter((variable) => variable !== text && variable.toLowerCase().includes(text.toLowerCase()))
      .map((variable) => ({ text: variable, detail: "variable" })),
    ...found.terms.map((term) => ({
      ...fieldOf(term),
      detail: abbreviate(term.value, { ...wellKnown, ...prefixes }),
    })),
  ];
  const shown = open && options.length > 0;
  // A variable or an IRI means what it says, even where one other name is like it.
  const isTheOnly = options.length === 1 && found.text === text && /^(?![?$<]|https?:)./.test(text);
  const active = isTheOnly ? 0 : highlighted;

  function show(visible) {
    setOpen(visible);
    setHighlighted(-1);
  }

  function pick({ text, iri }) {
    onChange(accept ? accept(iri) : { text, iri });
    show(false);
  }

  function onKeyDown(event) {
    const step = { ArrowDown: 1, ArrowUp: -1 }[event.key];
    if (step && shown)
      setHighlighted((Math.max(active, step < 0 ? 0 : -1) + step + options.length) % options.length);
    else if (step) show(true);
    else if (event.key === "Enter" && shown && options[active] && !event.ctrlKey && !event.metaKey)
      pick(options[active]);
    else if (event.key === "Tab" && shown && options[active] && !event.shiftKey) return pick(options[active]);
    else if (event.key === "Escape" && shown) show(false);
    else return event.key === "Enter" && show(false);
    event.preventDefault();
  }

  return (
    <span class="name-input">
      <input
        type="text"
        role="combobox"
        class={/^[?$]/.test(text) ? "token-variable" : undefined}
        autocomplete="off"
        autocapitalize="off"
        spellcheck={false}
        aria-autocomplete="list"
        aria-expanded={shown}
        aria-controls={listId}
        aria-activedescendant={shown && active >= 0 ? `${listId}-${active}` : undefined}
        title={value.iri}
        value={value.text}
        onInput={(event) => {
          onChange({ text: event.target.value });
          show(true);
        }}
        onClick={() => show(!value.iri)}
        onBlur={() => show(false)}
        onKeyDown={onKeyDown}
        {...rest}
      />
      {shown && (
        <ul id={listId} role="listbox" tabindex="-1" onMouseDown={(event) => event.preventDefault()}>
          {options.map((option, at) => (
            <li
              id={`${listId}-${at}`}
              role="option"
              aria-selected={at === active}
              ref={
                at === active ? (element) => void element?.scrollIntoView({ block: "nearest" }) : undefined
              }
              onClick={(event) => {
                event.preventDefault();
                pick(option);
              }}
            >
              <span>{option.text}</span>
              <small>{option.detail}</small>
            </li>
          ))}
        </ul>
      )}
    </span>
  );
}
