import { useEffect, useState } from "preact/hooks";
import { binder } from "../options.js";
import { Choice, LambdaSlider, NumberField, TextField, VIEWS } from "../widgets/Controls.jsx";
import { NamesField } from "../widgets/NamesField.jsx";
import { PredicatesField } from "../widgets/PredicatesField.jsx";

const SEARCHES = {
  data: "All paths in the data",
  schema: "Guided by the schema",
  similar: "Through similar nodes",
};
const RANKINGS = {
  ebr: "Exclusive links (EBR)",
  pfitf: "Rare predicates (PF-ITF)",
  pmi: "Mutual information (PMI)",
  pattern: "Rare patterns",
  mmr: "Short and unlike (MMR)",
};
const SELECTIONS = {
  top: "The best",
  all: "All paths",
  diverse: "The most diverse",
  "top+diverse": "The best and the most diverse",
};

function PaperOptions({ options, sources, bind }) {
  return (
    <>
      <Choice label="Search" choices={SEARCHES} {...bind("search")} />
      {options.search === "schema" && (
        <div class="fields">
          <PredicatesField
            label="Target predicates"
            placeholder="the most informative"
            sources={sources}
            {...bind("predicates")}
          />
          <NumberField label="Related to each" min="1" required {...bind("related")} />
        </div>
      )}
      {options.search === "similar" && (
        <div class="fields">
          <Choice
            label="Similarity"
            choices={{ jaccard: "Jaccard", wlm: "Link-based (WLM)" }}
            {...bind("similarity")}
          />
          <TextField
            label="Neighbours to follow"
            hint="A number, or a percentage"
            required
            {...bind("expansion")}
          />
        </div>
      )}
      <Choice label="Ranking" choices={RANKINGS} {...bind("rank")} />
      {options.rank === "mmr" ? (
        <LambdaSlider {...bind("lambda")} />
      ) : (
        <Choice label="Selection" choices={SELECTIONS} {...bind("select")} />
      )}
      {options.rank !== "mmr" && options.select.includes("diverse") && (
        <NumberField
          label="Within this fraction of the most diverse"
          min="0"
          max="1"
          step="any"
          required
          {...bind("diversity_range")}
        />
      )}
    </>
  );
}

/** `avoid` holds fields of names, and is the same for both methods. */
export function ExplainOptions({ method, options, avoid, sources, onChange, onAvoid }) {
  const bind = binder(options, onChange);
  const ofPapers = method === "explain";
  const kept = options.rank === "pattern" || options.search === "schema" ? "Patterns" : "Paths";
  const [open, setOpen] = useState(false);
  useEffect(() => void (avoid.length && setOpen(true)), [avoid.length]);
  return (
    <>
      <div class="fields">
        <NumberField
          label="Most edges"
          min="1"
          placeholder="as needed"
          required={ofPapers}
          {...bind("max_length")}
        />
        <NumberField label={`${ofPapers ? kept : "Routes"} to keep`} min="1" required {...bind("top")} />
      </div>
      {ofPapers && <PaperOptions options={options} sources={sources} bind={bind} />}
      <Choice label="View" choices={{ auto: "the one that fits", ...VIEWS }} {...bind("view")} />
      <details open={open} onToggle={({ target }) => setOpen(target.open)}>
        <summary>What to leave out</summary>
        <NamesField label="Avoid" values={avoid} sources={sources} onChange={onAvoid} />
        <PredicatesField
          label="Ignored predicates"
          placeholder="none"
          sources={sources}
          {...bind("ignore")}
        />
        <NumberField
          label="Skip hubs with more edges than"
          placeholder={options.search === "similar" ? "200" : "no limit"}
          min="1"
          {...bind("max_degree")}
        />
        {ofPapers && (
          <TextField
            label="Only through IRIs that start with"
            placeholder="anything"
            {...bind("entity_prefix")}
          />
        )}
      </details>
    </>
  );
}
