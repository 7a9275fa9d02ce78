import { render } from "preact";
import { faultIn, loadSetup } from "./api.js";
import { App } from "./app.js";
import { Problem } from "./fields.js";

const root = document.getElementById("app") as HTMLElement;
loadSetup().then(
  (setup) => render(<App setup={setup} />, root),
  (error) => render(<Problem fault={faultIn(error)} />, root),
);
