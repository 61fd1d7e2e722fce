import { useEffect, useState } from "preact/hooks";
import { call } from "./api.js";
import { useServed } from "./served.js";

const NONE = { query: [], relate: [], explain: [], equivalents: [] };

/** The source's examples of each kind, undefined until they are there. `onLoad` is told once. */
export function useExamples(onLoad) {
  const source = useServed().name;
  const [examples, setExamples] = useState();
  useEffect(() => {
    const controller = new AbortController();
    // The page works without examples; a source that is down says so when it is first used.
    call("examples", { source }, controller.signal).then(
      setExamples,
      () => controller.signal.aborted || setExamples(NONE),
    );
    return () => controller.abort();
  }, [source]);
  useEffect(() => {
    if (examples) onLoad?.(examples);
  }, [examples]);
  return examples;
}
