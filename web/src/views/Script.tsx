// An SMT-LIB script, with its errors, its queries and the command's output.

import { useMemo, useRef } from "preact/hooks";
import { Editor, type Handle } from "../editor/Editor";
import { useJob } from "../engine/job";
import { ofKind } from "../engine/protocol";
import { SCRIPT } from "../examples";
import { save } from "../files";
import { ExamplePicker, OpenButton, Switch } from "../parts/controls";
import { Failure, Progress, usePage } from "../parts/results";
import { Visible } from "../parts/text";
import type { ViewProps } from "../state";
import { QueryResult, queriesOf } from "./Query";

const SHOWN_OUTPUT = 20_000;

export function Script({ state, limits, update }: ViewProps<"script">) {
  const job = useJob({ kind: "script", ...state }, limits);
  const editor = useRef<Handle>(null);
  const { queries, problems, output } = useMemo(
    () => ({
      queries: queriesOf(job.events),
      problems: ofKind(job.events, "problem"),
      output: ofKind(job.events, "output")
        .map(({ text }) => text)
        .join(""),
    }),
    [job.events],
  );
  const [shownProblems, moreProblems] = usePage(problems, 10);
  const [shownQueries, moreQueries] = usePage(queries, 20);

  return (
    <>
      <div class="intro">
        <p>
          Solve string constraints. The script runs as you type, as the sigmastar command would run
          it.
        </p>
        <ExamplePicker examples={SCRIPT} state={state} onPick={update} />
      </div>
      <div class="pair split wide">
        <section class="card" aria-label="Input">
          <div class="row wrap">
            <span class="label grow">Script</span>
            <OpenButton onOpen={(text) => update({ text })} />
            <button onClick={() => save("query.smt2", state.text)}>Save</button>
          </div>
          <Editor
            mode="script"
            label="Script"
            text={state.text}
            marks={problems}
            handle={editor}
            onChange={(text) => update({ text })}
          />
          <Switch
            label="Check each unsat with a certificate"
            on={state.certify}
            onChange={(certify) => update({ certify })}
          />
        </section>
        <section class="card" aria-label="Result" aria-busy={!job.end}>
          <div class="row">
            <h2>Answers</h2>
            <Progress jobs={[job]} />
          </div>
          <Failure job={job} />
          {shownProblems.map((problem, at) => (
            <button
              key={at}
              class={`note ${problem.severity}`}
              onClick={() => editor.current?.reveal(problem)}
            >
              Line {problem.line}, column {problem.column}: <Visible text={problem.message} prose />
            </button>
          ))}
          {moreProblems}
          {queries.length === 0 && job.end?.how === "done" && (
            <p class="aside">
              There is no query. Add <code>(check-sat)</code>.
            </p>
          )}
          <ul class="entries">
            {shownQueries.map((query, at) => (
              <QueryResult
                key={at}
                query={query}
                job={job}
                certify={state.certify}
                reveal={() => editor.current?.reveal(query.answer)}
              />
            ))}
          </ul>
          {moreQueries}
          {output && (
            <div class="stack">
              <div class="row">
                <h3>Output</h3>
                {output.length > SHOWN_OUTPUT && (
                  <button class="quiet" onClick={() => save("output.txt", output)}>
                    Save all
                  </button>
                )}
              </div>
              <pre class="block" tabindex={0} role="group" aria-label="Output">
                <Visible text={output} most={SHOWN_OUTPUT} prose />
              </pre>
            </div>
          )}
        </section>
      </div>
    </>
  );
}
