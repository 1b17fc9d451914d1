/** Makes sense of the loader's buffer. Nothing in it has been checked yet, so what cannot be read is left out. */
import type { Call, Link, LiveJob, RouteEntry, Stamp } from '../../src/types/link.js';
import { tryOr } from './values.js';

const jobsByCall = new WeakMap<Call, LiveJob>();

const toRecord = (value: unknown): Record<string, unknown> =>
  tryOr(() => ({ ...(typeof value === 'string' ? JSON.parse(value) : value) }), {});

const toNames = (value: unknown): string[] =>
  tryOr(() => [value].flat().filter((name): name is string => typeof name === 'string' && name !== ''), []);

function toJob(detail: unknown, stamp: Stamp): LiveJob {
  const { type, payload, requirements } = toRecord(detail);
  const job = { ...stamp, type: toNames(type)[0] || '', payload, requirements: toNames(requirements) };
  return { job, status: 'pending', attempt: 0, readyAt: stamp.createdAt };
}

export function bufferedJobs({ calls }: Link): LiveJob[] {
  const jobs: LiveJob[] = [];
  for (const call of calls) {
    if (call[0] !== 'push') continue;
    if (!jobsByCall.has(call)) jobsByCall.set(call, toJob(call[1], call[2]));
    jobs.push(jobsByCall.get(call) as LiveJob);
  }
  return jobs;
}

export function bufferedRoutes({ calls }: Link): Map<string, RouteEntry> {
  const routes = new Map<string, RouteEntry>();
  for (const call of calls) {
    if (call[0] !== 'configure') continue;
    for (const [pattern, value] of Object.entries(toRecord(toRecord(call[1]).handlers))) {
      const route = typeof value === 'string' ? { url: value } : toRecord(value);
      const [url] = toNames(route.url);
      const [post] = toNames(route.post);
      const batch = toRecord(route.batch);
      const [requirements, copyTo] = [toNames(route.requirements), toNames(route.copyTo)];
      if (value === null) routes.delete(pattern);
      else routes.set(pattern, { ...route, url, post, batch, requirements, copyTo });
    }
  }
  return routes;
}
