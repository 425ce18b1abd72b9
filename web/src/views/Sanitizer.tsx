// Whether anything forbidden gets past a replacement.

import { Editor } from "../editor/Editor";
import { useJob } from "../engine/job";
import { ofKind } from "../engine/protocol";
import { SANITIZE } from "../examples";
import { ExamplePicker, Lesson, SyntaxFields } from "../parts/controls";
import { PatternField } from "../parts/PatternField";
import { Exhibit, Verdict, explain } from "../parts/results";
import type { ViewProps } from "../state";

export function Sanitizer({ state, limits, update }: ViewProps<"sanitize">) {
  const job = useJob({ kind: "sanitize", ...state }, limits);
  const [outcome] = ofKind(job.events, "leak");
  const leak = outcome && "value" in outcome ? outcome.value : undefined;

  function verdict(): [tone: string, title: string, detail: string] {
    if (leak) {
      const detail = leak.shortest
        ? "This is a shortest input whose output holds a forbidden match."
        : "This input's output holds a forbidden match. A shorter one may do so too.";
      return ["bad", "Something gets through", detail];
    }
    if (leak === null) {
      return ["good", "Nothing gets through", "No input's output holds a forbidden match."];
    }
    if (outcome && "reason" in outcome) return ["", "Unknown", explain(outcome.reason)];
    if (ofKind(job.events, "refusal").length > 0) {
      return ["", "No answer", "A pattern cannot be read."];
    }
    return job.end
      ? ["", "Unknown", "The work ended first."]
      : ["", "Working…", "Looking for an input that gets through."];
  }
  const [tone, title, detail] = verdict();

  const field = (name: "remove" | "forbid") => ({
    field: name,
    text: state[name],
    events: job.events,
    onChange: (text: string) => update({ [name]: text }),
  });

  return (
    <>
      <div class="intro">
        <p>
          Once every match is replaced, in one pass, can the output still hold something forbidden?
        </p>
        <ExamplePicker examples={SANITIZE} state={state} onPick={update} />
      </div>
      <section class="card" aria-label="Patterns">
        <div class="pair">
          <div class="stack">
            <PatternField label="Replace every match of" {...field("remove")}>
              <SyntaxFields of="both patterns" syntax={state} onChange={update} />
            </PatternField>
            <div class="replacement">
              with
              <Editor
                mode="literal"
                label="Replacement"
                text={state.replacement}
                onChange={(replacement) => update({ replacement })}
              />
            </div>
          </div>
          <div class="stack">
            <PatternField label="The output must not contain" {...field("forbid")} />
            <Lesson examples={SANITIZE} state={state} />
          </div>
        </div>
      </section>
      <section class="card" aria-label="Result" aria-busy={!job.end}>
        <Verdict jobs={[job]} tone={tone} title={title} detail={detail} />
        {leak && (
          <div class="exhibits">
            <Exhibit title="Input" tone="a" job={job} outcome={{ value: leak.input }} />
            <Exhibit title="Output" tone="b" job={job} outcome={{ value: leak.output }} />
          </div>
        )}
      </section>
    </>
  );
}
