// What every view's results have: the state of the work, steps that may lack a value, long lists.

import type { ComponentChildren } from "preact";
import { useEffect, useRef, useState } from "preact/hooks";
import type { Job } from "../engine/job";
import type { Outcome, Witness } from "../engine/protocol";
import { CopyButton } from "./controls";
import { Visible, Word } from "./text";

const LIMITS: Partial<Record<string, string>> = {
  timeout: "The time limit passed",
  memout: "The memory limit was reached",
};

/** The engine's reason as a sentence. */
export function explain(reason: string): string {
  const text = reason.replace(
    /^\w+/,
    (word) => (Object.hasOwn(LIMITS, word) && LIMITS[word]) || word,
  );
  return `${text.charAt(0).toUpperCase()}${text.slice(1)}.`;
}

/** The time taken, with the one button that stops the jobs or runs them again. */
export function Progress({ jobs }: { jobs: Job[] }) {
  const ends = jobs.map((job) => job.end);
  const isBusy = ends.includes(undefined);
  const [isSlow, setSlow] = useState(false);
  useEffect(() => {
    const timer = setTimeout(setSlow, isBusy ? 200 : 0, isBusy);
    return () => clearTimeout(timer);
  }, [isBusy]);

  const latest = useRef(jobs);
  latest.current = jobs;
  const all = (action: "stop" | "restart") => latest.current.forEach((job) => job[action]());
  useEffect(() => {
    const press = ({ key, ctrlKey, metaKey, defaultPrevented }: KeyboardEvent) => {
      if (key === "Escape" && !defaultPrevented) all("stop");
      if (key === "Enter" && (ctrlKey || metaKey)) all("restart");
    };
    addEventListener("keydown", press);
    return () => removeEventListener("keydown", press);
  }, []);

  const [first] = ends;
  const time = first?.how === "done" ? Math.max(1, Math.round(first.milliseconds)) : undefined;
  const isStopped = ends.some((end) => end?.how === "stopped");
  const canStop = isBusy && isSlow;
  return (
    <div class="progress">
      {canStop && <span class="spinner" />}
      <span class="aside">
        {canStop ? "Working…" : isStopped ? "Stopped" : time && `${time.toLocaleString("en")} ms`}
      </span>
      <button
        title={canStop ? "Escape" : "Ctrl+Enter"}
        onClick={() => all(canStop ? "stop" : "restart")}
      >
        {canStop ? "Stop" : "Run again"}
      </button>
    </div>
  );
}

/** The headline of a result. The first job is the one that it comes from. */
export function Verdict(props: {
  jobs: [Job, ...Job[]];
  title: string;
  detail: string;
  tone?: string;
  children?: ComponentChildren;
}) {
  return (
    <>
      <div class="verdict">
        {props.children}
        <div role="status">
          <h2 class={props.tone}>{props.title}</h2>
          <p class="aside">{props.detail}</p>
        </div>
        <Progress jobs={props.jobs} />
      </div>
      <Failure job={props.jobs[0]} />
    </>
  );
}

export function Failure({ job }: { job: Job }) {
  if (job.end?.how !== "failed") return null;
  return (
    <p class="note error" role="alert">
      <Visible text={job.end.message} prose />
    </p>
  );
}

/** The value of a step, why it has none, or that it is awaited. */
export function Step<T>(props: {
  job: Job;
  outcome?: Outcome<T>;
  children: (value: T) => ComponentChildren;
}) {
  const { job, outcome, children } = props;
  if (outcome && "value" in outcome) return <>{children(outcome.value)}</>;
  const text = outcome ? explain(outcome.reason) : job.end ? "No answer." : "Working…";
  return (
    <p class="aside">
      <Visible text={text} prose />
    </p>
  );
}

/** A card for one string, or for the fact that there is none. */
export function Exhibit(props: {
  title: string;
  tone: string;
  job: Job;
  outcome?: Outcome<Witness | null>;
}) {
  const { title, tone, job, outcome } = props;
  const found = outcome && "value" in outcome ? outcome.value : null;
  return (
    <div class={`exhibit ${found ? tone : "vacant"}`} role="group" aria-label={title}>
      <div class="row">
        <h3>{title}</h3>
        {found?.omitted === 0 && <CopyButton text={() => found.text}>Copy</CopyButton>}
      </div>
      <Step job={job} outcome={outcome}>
        {(witness) => (witness ? <Word witness={witness} /> : <p class="aside">No such string.</p>)}
      </Step>
    </div>
  );
}

/** The start of a long list, and a button for more of it. */
export function usePage<T>(items: T[], size: number): [T[], ComponentChildren] {
  const [count, setCount] = useState(size);
  const left = items.length - count;
  const more = left > 0 && (
    <button class="more" onClick={() => setCount(count + 4 * size)}>
      Show more ({left.toLocaleString("en")} left)
    </button>
  );
  return [items.slice(0, count), more];
}
