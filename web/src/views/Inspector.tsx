// One pattern, or a combination of the two: its strings, its automaton, and its text in another dialect.

import type { Job } from "../engine/job";
import { DIALECTS, SUBJECTS, ofKind } from "../engine/protocol";
import { CopyButton, Segments, Select } from "../parts/controls";
import { Drawing } from "../parts/Drawing";
import { Failure, Step, explain } from "../parts/results";
import { Visible, Word } from "../parts/text";
import type { ViewProps } from "../state";

function amount(count: string | null): string {
  if (count === null) return "of infinitely many";
  if (count.length <= 15) return `of ${Number(count).toLocaleString("en")}`;
  return `of about ${count.charAt(0)}.${count.charAt(1)} × 10^${count.length - 1}`;
}

export function Inspector({
  job,
  state,
  update,
}: { job: Job } & Omit<ViewProps<"compare">, "limits">) {
  const [count] = ofKind(job.events, "count");
  return (
    <section class="card" aria-label="A closer look" aria-busy={!job.end}>
      <div class="row wrap">
        <h2>A closer look</h2>
        <Segments
          label="Strings to look at"
          options={SUBJECTS}
          value={state.subject}
          onChange={(subject) => update({ subject })}
        />
      </div>
      <Failure job={job} />
      <div class="pair">
        <div class="stack" role="group" aria-label="Examples">
          <div class="row">
            <h3>
              Examples{" "}
              {count && "value" in count && <span class="aside">{amount(count.value)}</span>}
            </h3>
            <button class="quiet" onClick={() => update({ seed: state.seed + 1 })}>
              Draw others
            </button>
          </div>
          <Step job={job} outcome={ofKind(job.events, "examples")[0]}>
            {(examples) =>
              examples.length === 0 ? (
                <p class="aside">No such string.</p>
              ) : (
                <ul class="words">
                  {examples.map((witness, at) => (
                    <li key={at}>
                      <Word witness={witness} most={60} />
                    </li>
                  ))}
                </ul>
              )
            }
          </Step>
          {count && "reason" in count && <p class="aside">Not counted. {explain(count.reason)}</p>}
        </div>
        <div class="stack" role="group" aria-label="As one pattern">
          <div class="row">
            <h3>As one pattern</h3>
            <Select
              label="Dialect to write"
              options={DIALECTS}
              value={state.target}
              onChange={(target) => update({ target })}
            />
          </div>
          <Step job={job} outcome={ofKind(job.events, "pattern")[0]}>
            {({ text, flags }) => (
              <>
                <code class="block" tabindex={0}>
                  <Visible text={text} most={5000} />
                </code>
                <div class="row">
                  <span class="aside">
                    No look-around, and proved equivalent.{flags && ` It needs the flag ${flags}.`}
                  </span>
                  <CopyButton text={() => text}>Copy</CopyButton>
                </div>
              </>
            )}
          </Step>
        </div>
      </div>
      <div class="stack" role="group" aria-label="Automaton">
        <h3>Automaton</h3>
        <Step job={job} outcome={ofKind(job.events, "automaton")[0]}>
          {(value) => <Drawing {...value} />}
        </Step>
      </div>
    </section>
  );
}
