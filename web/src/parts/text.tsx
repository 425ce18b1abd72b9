// The user's strings on the page.
//
// Invariant: they are only ever text nodes, no character of them goes unseen, and none is so long
// that laying it out would hold up the page.

import type { Witness } from "../engine/protocol";
import { INVISIBLE, nameOf } from "../invisible";

const SPLITTER = new RegExp(`(${INVISIBLE.source}| )`, "u");

export const plural = (count: number, noun: string) =>
  `${count.toLocaleString("en")} ${noun}${count === 1 ? "" : "s"}`;

interface Props {
  text: string;
  omitted?: number;
  /** The characters to show. */
  most?: number;
  /** Whether spaces and line breaks are only layout. */
  prose?: boolean;
}

export function Visible({ text, omitted = 0, most = 300, prose = false }: Props) {
  const start = Array.from(text.slice(0, 2 * most))
    .slice(0, most)
    .join("");
  const tail = text.slice(start.length);
  const rest = omitted + tail.length - (tail.match(/[\uDC00-\uDFFF]/g)?.length ?? 0);
  const parts = start.split(prose ? new RegExp(`((?!\n)(?:${INVISIBLE.source}))`, "u") : SPLITTER);
  const show = (part: string, at: number) => {
    if (at % 2 === 0) return part;
    if (part === " ") return <span class="space"> </span>;
    return <span class="invisible">{nameOf(part.codePointAt(0) ?? 0)}</span>;
  };
  return (
    <>
      {parts.map(show)}
      {rest > 0 && <span class="aside"> … {plural(rest, "more character")}</span>}
    </>
  );
}

export function Word({ witness, most }: { witness: Witness; most?: number }) {
  if (!witness.text) return <span class="word aside">the empty string</span>;
  return (
    <code class="word">
      <Visible {...witness} most={most} />
    </code>
  );
}
