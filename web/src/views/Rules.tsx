// A list of patterns that are tried in order, and which of them can never be reached.

import { useMemo, useRef } from "preact/hooks";
import { Editor, type Handle, type Mark } from "../editor/Editor";
import { useJob } from "../engine/job";
import { SPANS, ofKind, type Event } from "../engine/protocol";
import { RULES } from "../examples";
import { ExamplePicker, OpenButton, Segments, SyntaxFields } from "../parts/controls";
import { Complaints } from "../parts/PatternField";
import { Verdict, explain, usePage } from "../parts/results";
import { Visible, Word, plural } from "../parts/text";
import type { ViewProps } from "../state";

const RANKS = { dead: 0, unknown: 1, live: 2 };

function complaint(rule: Exclude<Event<"rule">, { status: "live" }>): string {
  if (rule.status === "unknown") return explain(rule.reason);
  const lines = rule.hiddenBy;
  if (lines.length === 0) return "It matches nothing.";
  const list = new Intl.ListFormat("en").format(lines.map(String));
  return lines.length === 1 ? `Hidden by line ${list}.` : `Hidden by lines ${list} together.`;
}

export function Rules({ state, limits, update }: ViewProps<"rules">) {
  const job = useJob({ kind: "rules", ...state }, limits);
  const editor = useRef<Handle>(null);
  const { texts, rules, marks } = useMemo(() => {
    const listed = ofKind(job.events, "list")[0]?.rules;
    const rules = ofKind(job.events, "rule").sort(
      (x, y) => RANKS[x.status] - RANKS[y.status] || x.line - y.line,
    );
    const marks = rules.flatMap((rule): Mark[] =>
      rule.status === "live"
        ? []
        : [
            {
              line: rule.line,
              message: complaint(rule),
              severity: rule.status === "dead" ? "error" : "warning",
            },
          ],
    );
    return { texts: listed && new Map(listed.map(({ line, text }) => [line, text])), rules, marks };
  }, [job.events]);
  const [page, more] = usePage(rules, 100);

  const count = (status: string) => rules.filter((rule) => rule.status === status).length;
  const [live, dead, total] = [count("live"), count("dead"), texts?.size ?? 0];
  function verdict(): [tone: string, title: string] {
    if (dead > 0) return ["bad", `${plural(dead, "rule")} can never fire`];
    if (texts && live === total)
      return total > 0 ? ["good", "Every rule can fire"] : ["", "No rules"];
    return ["", !job.end ? "Working…" : texts ? "Unknown" : "No answer"];
  }
  const [tone, title] = verdict();

  return (
    <>
      <div class="intro">
        <p>Routers and lexers try their patterns in order. Which rules do the earlier ones hide?</p>
        <ExamplePicker examples={RULES} state={state} onPick={update} />
      </div>
      <div class="pair split">
        <section class="card" aria-label="List">
          <div class="row wrap">
            <span class="label grow">One pattern on each line</span>
            <SyntaxFields of="the rules" syntax={state} onChange={update} />
            <OpenButton onOpen={(text) => update({ text })} />
          </div>
          <Editor
            mode="list"
            label="Rules"
            text={state.text}
            marks={marks}
            handle={editor}
            onChange={(text) => update({ text })}
          />
          <Complaints events={job.events} field="rules" />
          <div class="row wrap">
            <span class="aside">A rule must match</span>
            <Segments
              label="A rule must match"
              options={SPANS}
              value={state.span}
              onChange={(span) => update({ span })}
            />
          </div>
        </section>
        <section class="card" aria-label="Result" aria-busy={!job.end}>
          <Verdict
            jobs={[job]}
            tone={tone}
            title={title}
            detail={`${live} live, ${dead} dead, ${total - live - dead} undecided`}
          />
          <ul class="entries tight">
            {page.map((rule) => (
              <li key={rule.line}>
                <div class="row">
                  <span class={`badge ${rule.status}`}>{rule.status}</span>
                  <code class="grow">
                    <Visible text="" {...texts?.get(rule.line)} most={120} />
                  </code>
                  <button class="quiet" onClick={() => editor.current?.reveal(rule)}>
                    line {rule.line}
                  </button>
                </div>
                <p class="aside">
                  {rule.status === "live" ? (
                    <>
                      Reached by <Word witness={rule.witness} most={120} />
                    </>
                  ) : (
                    <Visible text={complaint(rule)} prose />
                  )}
                </p>
              </li>
            ))}
          </ul>
          {more}
        </section>
      </div>
    </>
  );
}
