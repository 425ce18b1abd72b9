// Two patterns, and how they relate.

import { useJob } from "../engine/job";
import { ofKind, type Outcome, type Pattern, type Witness } from "../engine/protocol";
import { COMPARE } from "../examples";
import { ExamplePicker, Lesson, Switch, SyntaxFields } from "../parts/controls";
import { PatternField } from "../parts/PatternField";
import { Exhibit, Verdict } from "../parts/results";
import type { ViewProps } from "../state";
import { Inspector } from "./Inspector";

type Circle = [x: number, radius: number];

interface Relation {
  title: string;
  detail: string;
  circles?: [Circle, Circle];
}

/** By which of "only A", "both" and "only B" hold a string. */
const RELATIONS: Partial<Record<string, Relation>> = {
  "111": {
    title: "A and B overlap",
    detail: "Some strings match both, and each has strings of its own.",
    circles: [
      [44, 30],
      [76, 30],
    ],
  },
  "010": {
    title: "A and B are equivalent",
    detail: "They match exactly the same strings.",
    circles: [
      [60, 32],
      [60, 30],
    ],
  },
  "011": {
    title: "A is a subset of B",
    detail: "B matches every string that A matches, and more.",
    circles: [
      [52, 18],
      [60, 32],
    ],
  },
  "110": {
    title: "B is a subset of A",
    detail: "A matches every string that B matches, and more.",
    circles: [
      [60, 32],
      [68, 18],
    ],
  },
  "101": {
    title: "A and B are disjoint",
    detail: "No string matches both.",
    circles: [
      [30, 26],
      [90, 26],
    ],
  },
  "001": {
    title: "A matches nothing",
    detail: "B matches some strings.",
    circles: [
      [30, 0],
      [60, 30],
    ],
  },
  "100": {
    title: "B matches nothing",
    detail: "A matches some strings.",
    circles: [
      [60, 30],
      [90, 0],
    ],
  },
  "000": { title: "Neither matches anything", detail: "No string matches A, and none matches B." },
};

const digit = (outcome?: Outcome<Witness | null>) =>
  outcome && "value" in outcome ? Number(outcome.value !== null) : "?";

function Diagram({ circles }: Pick<Relation, "circles">) {
  const [a, b] = circles ?? [
    [44, 30],
    [76, 30],
  ];
  return (
    <svg class={`diagram ${circles ? "" : "undecided"}`} viewBox="0 0 120 70" aria-hidden="true">
      <circle class="a" cx={a[0]} cy={35} r={a[1]} />
      <circle class="b" cx={b[0]} cy={35} r={b[1]} />
    </svg>
  );
}

export function Compare({ state, limits, update }: ViewProps<"compare">) {
  const { a, b, search } = state;
  const job = useJob({ kind: "compare", a, b, search }, limits);
  const closer = useJob({ kind: "inspect", ...state }, limits);
  const [onlyA, both, onlyB] = (["onlyA", "both", "onlyB"] as const).map(
    (kind) => ofKind(job.events, kind)[0],
  );
  const relation: Relation =
    RELATIONS[[onlyA, both, onlyB].map(digit).join("")] ??
    (ofKind(job.events, "refusal").length > 0
      ? { title: "No answer", detail: "A pattern cannot be read." }
      : job.end
        ? { title: "Unknown", detail: "The work ended before all three parts were settled." }
        : { title: "Working…", detail: "Looking for a string in each part." });

  const field = (side: "a" | "b") => {
    const change = (part: Partial<Pattern>) => update({ [side]: { ...state[side], ...part } });
    const name = side.toUpperCase();
    return (
      <PatternField
        field={side}
        label={`Pattern ${name}`}
        text={state[side].text}
        events={job.events}
        onChange={(text) => change({ text })}
      >
        <SyntaxFields of={name} syntax={state[side]} onChange={change} />
      </PatternField>
    );
  };

  return (
    <>
      <div class="intro">
        <p>How do two regexes relate? The answer holds for all strings, not for a sample.</p>
        <ExamplePicker examples={COMPARE} state={{ a, b, search }} onPick={update} />
      </div>
      <section class="card" aria-label="Patterns">
        <div class="pair">
          {field("a")}
          {field("b")}
        </div>
        <div class="row wrap">
          <Switch
            label="Match anywhere in a string"
            on={search}
            onChange={(search) => update({ search })}
          />
          <Lesson examples={COMPARE} state={{ a, b, search }} />
        </div>
      </section>
      <section class="card" aria-label="Result" aria-busy={!job.end}>
        <Verdict jobs={[job, closer]} title={relation.title} detail={relation.detail}>
          <Diagram circles={relation.circles} />
        </Verdict>
        <div class="exhibits">
          <Exhibit title="Only A matches" tone="a" job={job} outcome={onlyA} />
          <Exhibit title="Both match" tone="both" job={job} outcome={both} />
          <Exhibit title="Only B matches" tone="b" job={job} outcome={onlyB} />
        </div>
      </section>
      <Inspector job={closer} state={state} update={update} />
    </>
  );
}
