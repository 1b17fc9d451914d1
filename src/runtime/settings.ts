import type { Config } from '../types/bridge.js';
import type { Lane } from '../types/handler.js';
import type { Chunk, RouteEntry, Source } from '../types/link.js';
import { download } from './downloads.js';
import { logError, quote } from './errors.js';
import {
  amount,
  callback,
  count,
  type Fields,
  flagOrName,
  names,
  readFields,
  record,
  text,
  toRecord,
} from './fields.js';
import type { Download, QueueState } from './model.js';
import { laneOf } from './placement.js';

const ROUTE_FIELDS: Fields = {
  url: text,
  load: callback,
  requirements: names,
  timeout: amount,
  retries: amount,
  retryDelay: amount,
  lane: text,
  persist: flagOrName,
};
const LANE_FIELDS: Fields = { concurrency: count, interval: amount };
const CONFIG_FIELDS: Fields = {
  handlers: record,
  processor: callback,
  lanes: record,
  frames: record,
  maxPending: count,
  runtime: 0,
};

/** Reads what it can, and logs each fault. Rules that cannot be read hold their jobs rather than let them through. */
const read = <Output>(value: unknown, fields: Fields, subject: string): Output => {
  const input = toRecord(value);
  const output: RouteEntry = {};
  const fault = (problem: string, name = 'requirements'): void => {
    logError(`${subject}: ${problem}`);
    if (name === 'requirements') output.requirements = [`invalid ${subject}`];
  };
  if (input) readFields(input, fields, subject, output, fault);
  else fault('must be an object');
  return output as Output;
};

const attachChunk = (queue: QueueState, load: () => Promise<Chunk>): Download =>
  download(queue, load as unknown as Source, (module) => (module as unknown as Chunk).default(queue), logError);

const setRoute = (queue: QueueState, pattern: string, value: unknown, baseUrl: string): void => {
  const route = read<RouteEntry>(
    typeof value === 'string' ? { url: value } : value,
    ROUTE_FIELDS,
    `route ${quote(pattern)}`,
  );
  try {
    route.url &&= new URL(route.url, baseUrl).href;
  } catch {
    // Its jobs will fail with `load-failed`, naming the URL.
  }
  queue.routes.set(pattern, route);
  if (route.persist) queue._storage ||= attachChunk(queue, () => import('../persist/index.js'));
};

export const configure = (queue: QueueState, input: Config | undefined, baseUrl: string): void => {
  const config = read<Config>(
    input,
    CONFIG_FIELDS,
    typeof input?.handlers === 'string' ? 'data-handlers' : 'configure',
  );
  for (const pattern in config.handlers) {
    if (config.handlers[pattern] === null) queue.routes.delete(pattern);
    else setRoute(queue, pattern, config.handlers[pattern], baseUrl);
  }
  for (const name in config.lanes) {
    laneOf(queue, name)._limits = read<Lane>(config.lanes[name], LANE_FIELDS, `lane ${quote(name)}`);
  }
  if (config.processor || input?.processor === null) queue.processor = config.processor;
  queue._maxPending = config.maxPending || queue._maxPending;
  if (config.frames) {
    if (!queue.frames) attachChunk(queue, () => import('../frames/host.js'));
    queue.frames = { ...queue.frames, ...config.frames };
  }
};
