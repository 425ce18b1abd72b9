// An automaton. It is shown as an image, which can run nothing.

import { useEffect, useMemo, useRef, useState } from "preact/hooks";
import { save } from "../files";
import { plural } from "./text";

/** The least scale at which labels can be read. Below it, the drawing scrolls. */
const LEGIBLE = 0.6;

export function Drawing({ svg, states }: { svg: string; states: number }) {
  const source = useMemo(() => `data:image/svg+xml,${encodeURIComponent(svg)}`, [svg]);
  const frame = useRef<HTMLDivElement>(null);
  const [width, setWidth] = useState(0);
  const [fits, setFits] = useState(false);
  const [scrolls, setScrolls] = useState(false);

  useEffect(() => {
    const box = frame.current;
    if (!box) return;
    const observer = new ResizeObserver(() =>
      setScrolls(box.scrollWidth > box.clientWidth || box.scrollHeight > box.clientHeight),
    );
    [box, ...box.children].forEach((element) => observer.observe(element));
    return () => observer.disconnect();
  }, []);

  return (
    <>
      <div
        ref={frame}
        class={`drawing ${fits ? "fitted" : ""}`}
        tabindex={0}
        role="group"
        aria-label="Drawing"
      >
        <img
          src={source}
          style={{ minWidth: fits ? 0 : `${LEGIBLE * width}px` }}
          onLoad={(event) => setWidth(event.currentTarget.naturalWidth)}
          alt={`The minimal automaton, with ${plural(states, "state")}`}
        />
      </div>
      <div class="row wrap">
        <span class="aside">Minimal and deterministic, with {plural(states, "state")}</span>
        <span>
          {(fits || scrolls) && (
            <button class="quiet" onClick={() => setFits(!fits)}>
              {fits ? "Enlarge" : "Show all"}
            </button>
          )}
          <button class="quiet" onClick={() => save("automaton.svg", svg)}>
            Save SVG
          </button>
        </span>
      </div>
    </>
  );
}
