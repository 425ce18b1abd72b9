// The frame of the page. It owns the state, and keeps the address in step with it.

import { useEffect, useState } from "preact/hooks";
import type { Limits } from "./engine/protocol";
import { CopyButton, Select } from "./parts/controls";
import { INITIAL, MEGABYTES, SECONDS, VIEWS, pack, unpack, type State } from "./state";
import { Compare } from "./views/Compare";
import { Rules } from "./views/Rules";
import { Sanitizer } from "./views/Sanitizer";
import { Script } from "./views/Script";

/** Browsers limit how often a page may change its address. */
const ADDRESS_PAUSE = 350;
/** Chromium opens no longer address. */
const MAX_LINK = 2 << 20;

async function linkTo(state: State): Promise<string> {
  return new URL(`#${await pack(state)}`, location.href).href;
}

/** The state that the address holds, and what is wrong with the address. */
export async function arrive(): Promise<[State, string]> {
  try {
    return [await unpack(location.hash.slice(1)), ""];
  } catch (error) {
    return [
      INITIAL,
      `This link cannot be read: ${(error as Error).message}. The first example is shown instead.`,
    ];
  }
}

export function App({ arrival }: { arrival: [State, string] }) {
  const [state, setState] = useState(arrival[0]);
  const [fault, setFault] = useState(arrival[1]);

  useEffect(() => {
    const follow = () =>
      void arrive().then(([state, fault]) => {
        setState(state);
        setFault(fault);
      });
    addEventListener("hashchange", follow);
    return () => removeEventListener("hashchange", follow);
  }, []);

  useEffect(() => {
    if (state === INITIAL) return;
    let isCurrent = true;
    const record = (link: string) => {
      if (!isCurrent) return;
      const fits = link.length < MAX_LINK;
      history.replaceState(null, "", fits ? link : "#");
      setFault(fits ? "" : "This is too much for a link. Save it as a file to keep it.");
    };
    const timer = setTimeout(() => void linkTo(state).then(record), ADDRESS_PAUSE);
    return () => {
      isCurrent = false;
      clearTimeout(timer);
    };
  }, [state]);

  const props = <K extends Exclude<keyof State, "view">>(key: K) => ({
    state: state[key],
    limits: state.limits,
    update: (change: Partial<State[K]>) =>
      setState((old) => ({ ...old, [key]: { ...old[key], ...change } })),
  });
  const limit = (key: keyof Limits, label: string, options: Record<string, string>) => (
    <label>
      {label}
      <Select
        label={label}
        options={options}
        value={String(state.limits[key])}
        onChange={(value) => props("limits").update({ [key]: Number(value) })}
      />
    </label>
  );

  return (
    <>
      <header>
        <h1>
          <img src="icon.svg" alt="" width={28} height={28} />
          sigmastar
        </h1>
        <nav aria-label="Views">
          {(Object.keys(VIEWS) as State["view"][]).map((view) => (
            <button
              key={view}
              aria-current={view === state.view}
              onClick={() => setState({ ...state, view })}
            >
              {VIEWS[view]}
            </button>
          ))}
        </nav>
        <CopyButton class="primary" text={() => linkTo(state)}>
          Copy link
        </CopyButton>
      </header>
      <main>
        {fault && (
          <p class="note warning" role="alert">
            {fault}
          </p>
        )}
        {state.view === "compare" && <Compare {...props("compare")} />}
        {state.view === "sanitize" && <Sanitizer {...props("sanitize")} />}
        {state.view === "rules" && <Rules {...props("rules")} />}
        {state.view === "script" && <Script {...props("script")} />}
      </main>
      <footer>
        <p class="grow">
          The solver runs in this page, and nothing that you type leaves it. It implements the paper{" "}
          <cite>String Theories involving Regular Membership Predicates</cite> (Berzish et al.).{" "}
          <a href="licenses.txt">Licences</a>
        </p>
        {limit("seconds", "Time limit", SECONDS)}
        {limit("megabytes", "Memory limit", MEGABYTES)}
      </footer>
    </>
  );
}
