// Keeps the engine's answer to a task up to date while the user types.

import { useEffect, useLayoutEffect, useMemo, useRef, useState } from "preact/hooks";
import type { End, Event, Limits, Report, Request, Task } from "./protocol";
import { Runner } from "./runner";

/** The pause in typing that starts a task, and the longer one once a task has been cut short. */
const PAUSE = { quick: 60, slow: 400 };
/** The last results stay this long, so that a quick answer replaces them without flicker. */
const LINGER = 250;

export interface Job {
  events: Event[];
  /** Missing while the task runs, or the events are still those of an earlier one. */
  end?: End;
  stop: () => void;
  restart: () => void;
}

export function useJob(task: Task, limits: Limits): Job {
  const runner = useMemo(() => new Runner(), []);
  const request = JSON.stringify({ task, limits });
  const [round, setRound] = useState(0);
  const run = useMemo(() => ({ request, round }), [request, round]);
  const [shown, show] = useState<Report & { run?: object }>({ events: [] });
  const pause = useRef(0);
  const stop = useRef<() => void>(undefined);

  // An ordinary effect would wait for the next frame.
  useLayoutEffect(() => {
    let report: Report = { events: [] };
    let lingers = true;
    const publish = () => {
      lingers = false;
      show({ ...report, run });
    };
    const hear = ({ events, end }: Report) => {
      report = { events: report.events.concat(events), end };
      if (end || !lingers) publish();
    };
    const start = () => runner.start(JSON.parse(run.request) as Request, hear);
    const timers = [setTimeout(start, pause.current), setTimeout(publish, pause.current + LINGER)];
    const cancel = () => {
      timers.forEach(clearTimeout);
      pause.current = runner.cancel() ? PAUSE.slow : PAUSE.quick;
    };
    stop.current = () => {
      cancel();
      if (!report.end) hear({ events: [], end: { how: "stopped" } });
    };
    return cancel;
  }, [runner, run]);
  useEffect(() => () => runner.close(), [runner]);

  return {
    events: shown.events,
    end: shown.run === run ? shown.end : undefined,
    stop: () => stop.current?.(),
    restart: () => setRound(round + 1),
  };
}
