import assert from "node:assert/strict";
import test from "node:test";
import { draftOfText, withDiversity } from "../src/query/draft.js";
import { readDiversify, writeDiversify } from "../src/sparql/diversify.js";
import { newRow, newStep, OPERATORS, SELECTORS, writeQuery, writeVerb } from "../src/sparql/form.js";
import { readForm } from "../src/sparql/readForm.js";
import { withAvoided, withSelectors } from "../src/sparql/rewrite.js";
import { readSuggestions } from "../src/suggestions.js";

const KNOWN = { "": "http://e/" };
const step = (text, operator = "plain", join = "/") => ({ ...newStep(join), predicate: { text }, operator });
const verb = (arrow, ...steps) => writeVerb({ steps, arrow }, (field) => field.text);

test("the arrow repeats a lone predicate, and leaves the meaning of all else", () => {
  assert.equal(verb(true, step(":p")), ":p->");
  assert.equal(verb(true, step(":p", "star")), ":p*->");
  assert.equal(verb(true, step(":p", "range")), ":p{1,3}->");
  assert.equal(verb(true, step("", "any")), "(!a|^!a){1,3}->");
  assert.equal(verb(true, step(":p", "inverse")), "(^:p){1}->");
  assert.equal(verb(true, step(":a"), step(":b")), "(:a/:b){1}->");
  assert.equal(verb(false, step(":a", "plus"), step(":b", "not", "|")), ":a+|!:b");
});

test("without the arrow, a form is standard SPARQL, and is read back", () => {
  const counted = (min, max) => ({ ...step(":p", "range"), min, max });
  for (const [given, path] of [
    [counted("2", "4"), "(:p/:p/(:p/:p?)?)"],
    [counted("0", "2"), "((:p/:p?)?)"],
    [counted("2", "2"), "(:p/:p)"],
    [counted("2", ""), "(:p/:p+)"],
    [counted("0", ""), "(:p*)"],
    [counted("1", "50"), ":p{1,50}"],
    [step("", "plus"), "(a|!a)+"],
    [{ ...step("", "either"), max: "1" }, "(((a|!a)|^(a|!a)))"],
    [{ ...step("", "any"), max: "2" }, "((!a|^!a)/(!a|^!a)?)"],
  ]) {
    const row = { ...newRow("?s"), steps: [given], arrow: false };
    const text = writeQuery({ rows: [row] }, KNOWN);
    assert.ok(text.endsWith(`SELECT DISTINCT * WHERE {\n  ?s ${path} ?object .\n}`), text);
    const [{ operator, min, max }] = readForm(text, KNOWN).rows[0].steps;
    assert.deepEqual([operator, min, max], [given.operator, given.min, given.max]);
  }
  assert.equal(readForm("SELECT * { ?a :p{2,4} ?b }", KNOWN).rows[0].steps[0].max, "4");
});

test("every form is read back from its query", () => {
  const singles = Object.keys(OPERATORS).map((operator) => [step(":p", operator)]);
  const pairs = singles.flatMap(([first]) =>
    singles.flatMap(([{ operator }]) => ["/", "|"].map((join) => [first, step(":q", operator, join)])),
  );
  for (const steps of [...singles, ...pairs]) {
    for (const arrow of [true, false]) {
      const row = { ...newRow("?a"), object: { text: "<http://other.example/x_(y)>" }, steps, arrow };
      const text = writeQuery({ rows: [row, newRow(":b")], k: "3", lambda: 0.2 }, KNOWN);
      const form = readForm(text, KNOWN);
      assert.deepEqual(
        form.rows[0].steps.map((read) => read.operator),
        steps.map((given) => given.operator),
      );
      assert.equal(writeQuery(form, KNOWN), text);
    }
  }
});

test("a query that says more than a form can has none", () => {
  for (const text of [
    "SELECT ?a { ?a :p ?b }",
    "SELECT DISTINCT * { ?a :p/:q ?b }",
    "SELECT * { ?a a ?b }",
    "SELECT * { ?a :p ?b } LIMIT 1",
    "SELECT * { ?a :p ?b FILTER(?a) }",
    "SELECT * { ?a :p/:q-> ?b }",
    "SELECT * { ?a (:p){1}-> ?b }",
    "SELECT * { ?a (TRAIL :p->) ?b }",
    "SELECT * { ?a :p ?b ; :q ?c }",
    "SELECT * { ?a :p -1 }",
    "SELECT * { ?a unknown:p ?b }",
    "SELECT * { ?a :p ?b } VALUES ?a { :x }",
  ]) {
    assert.equal(readForm(text, KNOWN), null, text);
  }
});

test("what is typed into a field cannot add to the query", () => {
  const text = writeQuery({ rows: [newRow("x> } ASK { <y")], k: "", lambda: 0 }, KNOWN);
  assert.equal(readForm(text, KNOWN).rows.length, 1);
});

test("k and lambda go to the outer clause alone", () => {
  const inner = 'CONSTRUCT { ?a ?b "}" } { { SELECT * { ?a :p-> ?b } DIVERSIFY 9 } }';
  const written = writeDiversify(`${inner} LIMIT 2`, { k: "3", lambda: 0.2 });
  assert.equal(written, `${inner}\nDIVERSIFY 3 LAMBDA 0.2 LIMIT 2`);
  assert.deepEqual(readDiversify(written), { k: "3", lambda: 0.2 });
  assert.equal(writeDiversify(written, { k: "" }), `${inner} LIMIT 2`);
  assert.equal(
    writeDiversify("ASK {} diversify 2 AS ?s", { k: "4", lambda: 1 }),
    "ASK {} DIVERSIFY 4 LAMBDA 1 AS ?s",
  );
});

test("retyping k keeps the rest of the clause", () => {
  const query = (k) => `SELECT ?s { ?a :p-> ?b } DIVERSIFY ${k} LAMBDA 0.2 AS ?s`;
  const emptied = withDiversity(draftOfText(query(3), { prefixes: KNOWN }), { k: "" });
  assert.equal(emptied.text, "SELECT ?s { ?a :p-> ?b }");
  assert.equal(withDiversity(withDiversity(emptied, { k: "-1" }), { k: "4" }).text, query(4));
});

test("a selector, a view, a cost and nodes to avoid are written, and read back", () => {
  const more = {
    view: "owl",
    cost: { text: ":km" },
    costName: "km",
    avoid: [{ text: ":x" }, { text: "<e:y,z>" }],
  };
  for (const selector of Object.keys(SELECTORS)) {
    for (const parts of [{}, more, ...Object.entries(more).map(([name, value]) => ({ [name]: value }))]) {
      const text = writeQuery({ rows: [{ ...newRow(":a"), selector, count: "7", ...parts }] }, KNOWN);
      const form = readForm(text, KNOWN);
      assert.equal(form.rows[0].selector, selector);
      assert.equal(writeQuery(form, KNOWN), text);
    }
  }
  assert.match(
    writeQuery({ rows: [{ ...newRow(":a"), selector: "CHEAPEST", ...more }] }, KNOWN),
    /\(CHEAPEST 3 _-> OVER jedi:owl COST :km AS \?km THROUGH \?via \{ FILTER\(\?via NOT IN \(:x, <e:y,z>\)\) \}\)/,
  );
  for (const verb of [
    "(:p-> AS ?r)",
    "(:p-> COST :km)",
    "(:p-> COST ?x AS ?y)",
    "(:p-> THROUGH ?n { ?n a :T })",
  ])
    assert.equal(readForm(`SELECT * { ?a ${verb} ?b }`, KNOWN), null, verb);
});

test("any predicate either way keeps its meaning beside any link", () => {
  const [read] = readForm("SELECT * { ?a (_|^_){1,3}-> ?b }", KNOWN).rows[0].steps;
  assert.deepEqual([read.operator, read.predicate.text], ["either", ""]);
});

test("k and lambda leave PER in place", () => {
  const text = "ASK {} DIVERSIFY 2 PER ?a ?b LAMBDA 0.1 AS ?s";
  assert.deepEqual(readDiversify(text), { k: "2", lambda: 0.1 });
  assert.equal(writeDiversify(text, { k: "4", lambda: 1 }), "ASK {} DIVERSIFY 4 PER ?a ?b LAMBDA 1 AS ?s");
  assert.equal(writeDiversify(text, { k: "" }), "ASK {}");
});

test("every verb with an arrow, and nothing else, avoids a node or gets a selector", () => {
  const through = "THROUGH ?via { FILTER(?via != :x) }";
  for (const [verb, avoiding, selecting] of [
    [":p->", `(:p-> ${through})`, "(ANY SHORTEST :p->)"],
    ["^:p/(:q|!a){1,2}->/:r", `(^:p/(:q|!a){1,2}->/:r ${through})`, "(ANY SHORTEST ^:p/(:q|!a){1,2}->/:r)"],
    ["(SHORTEST 2 _->)", `(SHORTEST 2 _-> ${through})`, "(SHORTEST 2 _->)"],
    ["((:p|:q)-> COST :c)", `((:p|:q)-> COST :c ${through})`, "(ANY CHEAPEST (:p|:q)-> COST :c)"],
    [
      "(TRAIL :p-> THROUGH ?n { ?n a :T })",
      "(TRAIL :p-> THROUGH ?n { FILTER(?n != :x) ?n a :T })",
      "(ANY SHORTEST TRAIL :p-> THROUGH ?n { ?n a :T })",
    ],
    [":p+", ":p+", ":p+"],
  ]) {
    const query = (it) => `SELECT (1 AS ?i) { :a ${it} :b . FILTER(NOT EXISTS { ?s ${it} "a->b" }) } # :p->`;
    assert.equal(withAvoided(query(verb), "http://e/x", KNOWN), query(avoiding));
    assert.equal(withSelectors(query(verb)), query(selecting));
  }
});

test("the names that a message suggests are found, whatever their labels hold", () => {
  const names = (message) => {
    const { wrong, pieces } = readSuggestions(message);
    assert.equal(pieces.map((piece) => piece.text ?? piece).join(""), message);
    return [wrong, ...pieces.flatMap((piece) => piece.name ?? [])];
  };
  assert.deepEqual(
    names("The data has no entity 'O'Neil'. Did you mean :a (Kira, Duchess (or not)), <e:b,c>?"),
    ["O'Neil", ":a", "<e:b,c>"],
  );
  assert.deepEqual(names("The data has no predicate :q. Did you mean :p or wdt:P1?"), [":q", ":p", "wdt:P1"]);
  assert.deepEqual(names("'M' could be several entities. Give one of these: a:M, b:M (M), ...."), [
    "M",
    "a:M",
    "b:M",
  ]);
  assert.deepEqual(names("The data has no predicate 'x'. Did you mean part of, has part?"), [
    "x",
    "part of",
    "has part",
  ]);
  assert.equal(readSuggestions("The data has no entity 'x'. Give its IRI."), null);
});
