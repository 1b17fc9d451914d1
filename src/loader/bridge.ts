import type { JobOptions } from '../types/job.js';
import type { Call, Link, LinkedBridge, Port, Stamp } from '../types/link.js';
import { copy } from './copy.js';
import { page } from './page.js';
import { report } from './report.js';
import { loadRuntime, locateRuntime } from './runtime-loader.js';

const BUFFER_LIMIT = 100_000;

/** Makes the bridge for an event name. It listens only once `instance` has claimed that name. */
export const createBridge = (name: string): LinkedBridge => {
  const link: Link = { calls: [], page, copy, listener: (event) => add((event as CustomEvent).detail) };
  /** A dot and random characters. */
  const idSuffix = Math.random().toString(36).slice(1);
  let count = 0;

  const send = (...call: unknown[]): never =>
    (link.run ? link.run(call as Call) : link.calls.push(call as Call)) as never;

  const ask =
    (method: 'result' | 'ready') =>
    (id?: unknown): Promise<never> =>
      new Promise((resolve, reject) => {
        loadRuntime();
        send(method, resolve, reject, id);
      });

  const register =
    (method: 'subscribe' | 'on' | 'use') =>
    (...entry: unknown[]): (() => void) => {
      send(method, entry, true);
      return () => send(method, entry);
    };

  const add = (detail: unknown): string | null => {
    // Not `document.URL`, which is quicker to read but shows a password that the address holds.
    const stamp: Stamp = { id: ++count + idSuffix, createdAt: Date.now(), pageUrl: location.href };
    if (link.run) return (link.port as Port).push(detail, stamp, count);
    loadRuntime();
    if (count === BUFFER_LIMIT + 1) report('queue-full');
    if (count > BUFFER_LIMIT) return null;
    send('push', copy(detail), stamp);
    return stamp.id;
  };

  const bridge: LinkedBridge = {
    link,
    enqueue: (type: string, payload?: unknown, options?: JobOptions) => add({ ...options, type, payload }),
    push: (item) => {
      if (typeof item !== 'function') return add(item);
      try {
        item(bridge);
      } catch (error) {
        report(error);
      }
      return null;
    },
    setRequirement: (key, met) => {
      page.requirements.set(key, met);
      page.update?.(key);
    },
    getRequirement: (key) => (key === 'browser:online' ? navigator.onLine : page.requirements.get(key) === true),
    getJobStatus: (id) => {
      if (link.run) return (link.port as Port).getJobStatus(id as string);
      const call = link.calls.find((call) => id && (call[2] as Stamp)?.id === id) as [string, object, never];
      return call
        ? {
            job: { ...call[1], ...(call[2] as Stamp) } as never,
            status: 'pending',
            attempt: 0,
            waitingFor: ['runtime'],
          }
        : null;
    },
    result: ask('result'),
    ready: ask('ready'),
    subscribe: register('subscribe'),
    on: register('on'),
    use: register('use'),
    cancel: (target) => send('cancel', target),
    reset: () => {
      // Done here, because a sign-out often leaves the page before the runtime has come.
      try {
        for (const key in localStorage) if (key.startsWith(`nextmq[${name}]`)) delete localStorage[key];
      } catch {}
      send('reset');
    },
    configure: (config) => {
      send('configure', config, document.baseURI);
      if (config?.runtime) locateRuntime(config.runtime);
    },
    instance: (eventName) => {
      const other = page.instances.get(eventName) || createBridge(eventName);
      addEventListener(eventName, other.link.listener, true);
      return other;
    },
  };
  page.instances.set(name, bridge);
  page.update?.();
  return bridge;
};
