import { render } from "preact";
import { App, arrive } from "./App";
import { warmUp } from "./engine/runner";
import "./styles/base.css";
import "./styles/editor.css";
import "./styles/results.css";

warmUp();
const arrival = await arrive();
document.body.replaceChildren();
render(<App arrival={arrival} />, document.body);
