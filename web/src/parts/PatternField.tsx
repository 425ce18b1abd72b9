// One pattern, with the engine's complaints about it in place and below.

import type { ComponentChildren } from "preact";
import { useMemo } from "preact/hooks";
import { Editor, type Mark } from "../editor/Editor";
import { ofKind, type Event } from "../engine/protocol";
import { Visible } from "./text";

export function Complaints({ events, field }: { events: Event[]; field: string }) {
  const all = [...ofKind(events, "refusal"), ...ofKind(events, "warning")];
  return (
    <div role="status">
      {all
        .filter((event) => event.field === field)
        .map(({ kind, message }) => (
          <p key={message} class={`note ${kind === "refusal" ? "error" : "warning"}`}>
            <Visible text={message} prose />
          </p>
        ))}
    </div>
  );
}

interface Props {
  field: string;
  label: string;
  text: string;
  events: Event[];
  onChange: (text: string) => void;
  /** Controls to stand beside the label. */
  children?: ComponentChildren;
}

export function PatternField({ field, label, text, events, onChange, children }: Props) {
  const marks = useMemo(
    () =>
      ofKind(events, "refusal").flatMap(({ span, message, ...event }): Mark[] =>
        span && event.field === field ? [{ span, message, severity: "error" }] : [],
      ),
    [events, field],
  );
  return (
    <div class={`field ${field}`}>
      <div class="row wrap">
        <span class="label">{label}</span>
        {children}
      </div>
      <Editor mode="pattern" label={label} text={text} marks={marks} onChange={onChange} />
      <Complaints events={events} field={field} />
    </div>
  );
}
