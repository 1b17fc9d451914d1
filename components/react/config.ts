/** Gives each mounted provider's props to the queue, and takes them back when the provider goes. */
import type { Bridge, Config, Undo } from '../../src/types/bridge.js';
import type { HandlerMap, Route } from '../../src/types/handler.js';
import { followEdits } from './follow-edits.js';

declare const process: { env: { NODE_ENV?: string } };

/** One provider's settings, as of its latest render. */
export interface ConfigRef {
  /** Counts the providers in the order of their first render. */
  rank: number;
  current: Config;
}

interface MountedProvider {
  bridge: Bridge;
  rank: number;
  config: Config;
}

/**
 * The mounted providers, which `provideConfig` keeps sorted by rank. For each pattern, and for the processor, the last
 * one is in force. Out of order, an outer provider would undo an inner one's rules.
 */
const providers: MountedProvider[] = [];

/** Anything else goes to `configure` as it is, which says what is wrong with it. */
const isRecord = (value: unknown): value is object => !!value && typeof value === 'object' && !Array.isArray(value);

const routeOf = (entry: HandlerMap[string] | undefined): Route | undefined =>
  typeof entry === 'string' ? { url: entry } : isRecord(entry) ? entry : undefined;

const entriesOf = <Value>(map: Record<string, Value> | undefined): [string, Value][] =>
  isRecord(map) ? Object.entries(map) : [];

/** The settings, with functions that call those of the latest render, so that a new identity changes nothing. */
function stabilise(latest: ConfigRef): Config {
  const config = { ...latest.current };
  const { processor, handlers } = config;
  if (typeof processor === 'function') {
    config.processor = (job, context) => (latest.current.processor || processor)(job, context);
  }
  for (const [pattern, entry] of entriesOf(handlers)) {
    const route = routeOf(entry);
    const first = route?.load;
    if (typeof first !== 'function') continue;
    const current: typeof first = () => (routeOf(latest.current.handlers?.[pattern])?.load || first)();
    const load = process.env.NODE_ENV === 'development' ? followEdits(current) : current;
    config.handlers = { ...config.handlers, [pattern]: { ...route, load } };
  }
  return config;
}

/** A route without its provider's code, or with an older provider's. Its rules stay, so that its jobs are still held. */
function handOver(route: Route, heir: Route | undefined): Route {
  if (!heir) return { ...route, url: undefined, load: undefined, post: undefined };
  return { ...heir, requirements: [...new Set([heir.requirements ?? [], route.requirements ?? []].flat())] };
}

/** Takes back the handlers, the processor and the frames' permissions. Lanes and the consent source stay. */
function takeBack(provider: MountedProvider): void {
  const { bridge, config } = provider;
  const configs = providers.filter((each) => each.bridge === bridge).map((each) => each.config);
  providers.splice(providers.indexOf(provider), 1);
  const others = configs.filter((each) => each !== config);

  // A misspelt setting is among the rest, and must go on holding the jobs.
  const { processor, handlers, frames, lanes, consent, maxPending, runtime, ...rest } = config;
  const change: Config = rest;
  if (processor) change.processor = others.findLast((each) => each.processor)?.processor ?? null;
  for (const [pattern, entry] of entriesOf(handlers)) {
    const route = routeOf(entry);
    const givers = configs.filter((each) => each.handlers?.[pattern]);
    if (!route || givers.pop() !== config) continue;
    change.handlers = { ...change.handlers, [pattern]: handOver(route, routeOf(givers.pop()?.handlers?.[pattern])) };
  }
  for (const [origin] of entriesOf(frames)) {
    const allowed = others.findLast((each) => each.frames?.[origin])?.frames?.[origin];
    change.frames = { ...change.frames, [origin]: allowed ?? null };
  }
  bridge.configure(change);
}

/** Gives a provider's settings to the queue. */
export function provideConfig(bridge: Bridge, latest: ConfigRef): Undo {
  const provider = { bridge, rank: latest.rank, config: stabilise(latest) };
  providers.push(provider);
  providers.sort((first, second) => first.rank - second.rank);
  // The newer ones too: a change to an outer provider's props must not undo an inner one's rules.
  for (const each of providers) if (each.bridge === bridge && each.rank >= latest.rank) bridge.configure(each.config);
  return () => takeBack(provider);
}
