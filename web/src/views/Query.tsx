// One `check-sat`: its answer, with the model or the certificate, and the theory that it lies in.

import type { Job } from "../engine/job";
import type { Event } from "../engine/protocol";
import { save } from "../files";
import { Step, explain, usePage } from "../parts/results";
import { Visible } from "../parts/text";

interface Query {
  answer: Event<"answer">;
  theory?: Event<"theory">;
  model?: Event<"model">;
  certificate?: Event<"certificate">;
}

export function queriesOf(events: Event[]): Query[] {
  const queries: Query[] = [];
  for (const event of events) {
    if (event.kind === "answer") queries.push({ answer: event });
    if (event.kind === "theory" || event.kind === "model" || event.kind === "certificate") {
      Object.assign(queries.at(-1) ?? {}, { [event.kind]: event });
    }
  }
  return queries;
}

function Theory({ theory }: { theory: Event<"theory"> }) {
  const [letter, index] = theory.name.split("_");
  const extras = [...(theory.wordEquations ? ["word equations"] : []), ...theory.extendedFunctions];
  return (
    <p class="aside">
      Theory{" "}
      <span class="theory">
        {letter}
        <sub>{index}</sub>
      </span>
      {extras.length > 0 && ` with ${extras.join(", ")}`}: {theory.status} ({theory.source})
    </p>
  );
}

function Model({ rows }: { rows: [string, string][] }) {
  const [page, more] = usePage(rows, 30);
  return (
    <>
      <dl class="model">
        {page.map(([name, value], at) => (
          <div key={at}>
            <dt>
              <Visible text={name} prose />
            </dt>
            <dd>
              <Visible text={value} prose />
            </dd>
          </div>
        ))}
      </dl>
      {more}
    </>
  );
}

function Certificate({ outcome, job }: { outcome?: Event<"certificate">; job: Job }) {
  if (!outcome) {
    return <p class="aside">{job.end ? "Not certified." : "Looking for a certificate…"}</p>;
  }
  if ("reason" in outcome) return <p class="aside">Not certified. {explain(outcome.reason)}</p>;
  return (
    <div class="row wrap">
      <span class="good">✓ The checker accepted the certificate.</span>
      <button
        title="sigmastar verify query.smt2 query.cert checks it again"
        onClick={() => save("query.cert", outcome.value)}
      >
        Save certificate
      </button>
    </div>
  );
}

export function QueryResult(props: {
  query: Query;
  job: Job;
  certify: boolean;
  reveal: () => void;
}) {
  const { query, job } = props;
  const { answer, line, reason } = query.answer;
  return (
    <li>
      <div class="row">
        <span class={`badge large ${answer}`} role="status">
          {answer}
        </span>
        <button class="quiet" onClick={props.reveal}>
          line {line}
        </button>
      </div>
      {reason && <p>{explain(reason)}</p>}
      {answer === "sat" && (
        <Step job={job} outcome={query.model}>
          {(rows) => <Model rows={rows} />}
        </Step>
      )}
      {answer === "unsat" && props.certify && <Certificate outcome={query.certificate} job={job} />}
      {query.theory && <Theory theory={query.theory} />}
    </li>
  );
}
