/** Reads the page's queue through the link. Nothing here changes it, claims an event name or loads the runtime. */
import type { LinkedBridge, LiveJob, Port, RouteEntry } from '../../src/types/link.js';
import { bufferedJobs, bufferedRoutes } from './buffer.js';

export interface Reading {
  bridge: LinkedBridge;
  /** Absent until the runtime has taken over the buffer. */
  port?: Port;
  /** Newest first. */
  jobs: LiveJob[];
  routes: ReadonlyMap<string, RouteEntry>;
  now: number;
}

export interface Counts {
  unfinished: number;
  failed: number;
}

/** Absent on a page with no loader. */
export const findInstances = (): ReadonlyMap<string, LinkedBridge> | undefined =>
  (window.nextmq as Partial<LinkedBridge> | undefined)?.link?.page.instances;

const portOf = ({ link }: LinkedBridge): Port | undefined => link.run && link.port;

/** Ids end in a counter, so within one millisecond the longer or greater id is the newer. */
const newestFirst = ({ job: first }: LiveJob, { job: second }: LiveJob): number =>
  second.createdAt - first.createdAt || second.id.length - first.id.length || (second.id > first.id ? 1 : -1);

export function read(bridge: LinkedBridge): Reading {
  const port = portOf(bridge);
  const jobs = port ? [...port.history.values(), ...port.unfinished.values()] : bufferedJobs(bridge.link);
  return {
    bridge,
    port,
    jobs: jobs.sort(newestFirst),
    routes: port ? port.routes : bufferedRoutes(bridge.link),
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
  return { unfinished, failed };
}

/** The sender's requirements and those of the routes. */
export const requirementsOf = ({ port }: Reading, { job }: LiveJob): string[] => [
  ...new Set([...(port?.rules(job.type).requirements || []), ...(job.requirements || [])]),
];
