/** Reads the page's queue through the link. Nothing here changes it, claims an event name or loads the runtime. */
import type { LinkedBridge, LiveJob, Port, RouteEntry } from '../../src/types/link.js';
import type { Problem } from '../../src/types/port.js';
import { bufferedJobs, bufferedRoutes } from './buffer.js';

/** By then the loader has tried four times. */
const RUNTIME_OVERDUE = 4000;

export interface Inspection {
  bridge: LinkedBridge;
  /** Absent until the runtime has taken over the buffer. */
  port?: Port;
  /** Newest first. */
  jobs: LiveJob[];
  routes: ReadonlyMap<string, RouteEntry>;
  /** Oldest first. */
  problems: Problem[];
  now: number;
}

export interface Counts {
  unfinished: number;
  failed: number;
  problems: number;
}

/** Absent on a page with no loader. */
export const findInstances = (): ReadonlyMap<string, LinkedBridge> | undefined =>
  (window.nextmq as Partial<LinkedBridge> | undefined)?.link?.page.instances;

const portOf = ({ link }: LinkedBridge): Port | undefined => link.run && link.port;

/** Ids end in a counter, so within one millisecond the longer or greater id is the newer. */
const newestFirst = ({ job: first }: LiveJob, { job: second }: LiveJob): number =>
  second.createdAt - first.createdAt || second.id.length - first.id.length || (second.id > first.id ? 1 : -1);

function problemsOf(bridge: LinkedBridge): Problem[] {
  const port = portOf(bridge);
  // The 1.0 runtime keeps no list.
  if (port) return [...(port.problems?.values() ?? [])];
  const firstJob = bridge.link.calls.find((call) => call[0] === 'push');
  const at = firstJob ? firstJob[2].createdAt + RUNTIME_OVERDUE : Infinity;
  const fix = 'Serve runtime.js beside the loader, or set data-runtime. The console has the cause';
  return at < Date.now() ? [{ level: 'error', message: 'the runtime has not arrived', fix, at }] : [];
}

export function inspect(bridge: LinkedBridge): Inspection {
  const port = portOf(bridge);
  const jobs = port ? [...port.history.values(), ...port.unfinished.values()] : bufferedJobs(bridge.link);
  return {
    bridge,
    port,
    jobs: jobs.sort(newestFirst),
    routes: port ? port.routes : bufferedRoutes(bridge.link),
    problems: problemsOf(bridge),
    now: Date.now(),
  };
}

/** All that the closed button needs. */
export function count(bridge: LinkedBridge | undefined): Counts {
  const port = bridge && portOf(bridge);
  let unfinished = port?.unfinished.size || 0;
  let failed = 0;
  for (const live of port?.history.values() || []) if (live.status === 'failed') failed++;
  if (bridge && !port) for (const call of bridge.link.calls) if (call[0] === 'push') unfinished++;
  return { unfinished, failed, problems: bridge ? problemsOf(bridge).length : 0 };
}

/** The sender's requirements and those of the routes. */
export const requirementsOf = ({ port }: Inspection, { job }: LiveJob): string[] => [
  ...new Set([...(port?.rules(job.type).requirements || []), ...(job.requirements || [])]),
];
