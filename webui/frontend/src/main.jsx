import { render } from "preact";
import { takeKey } from "./address.js";
import { call } from "./api.js";
import { App } from "./App.jsx";
import { Problem } from "./widgets/States.jsx";
import "./styles/index.css";

takeKey();
const root = document.getElementById("app");
// The graph measures its labels, so the font has to be there first.
const fonts = document.fonts.load('500 13px "Inter"', "aő").catch(() => {});
Promise.all([call("setup", {}), fonts]).then(
  ([setup]) => render(<App firstSetup={setup} />, root),
  (failure) => render(<Problem failure={failure} />, root),
);
