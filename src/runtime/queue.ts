import type { Call, LinkedBridge } from '../types/link.js';
import { createCommands } from './commands.js';
import { createControls } from './controls.js';
import { warnOnce } from './errors.js';
import type { QueueState } from './model.js';
import { createWaker } from './scheduler.js';

/** Carries out the calls that the loader has buffered, one per step, and then takes calls directly. */
function* replay(queue: QueueState): Generator {
  const { link } = queue.bridge;
  const run = ([method, ...rest]: Call): unknown => (queue[method] as (...rest: unknown[]) => unknown)(...rest);
  // Subscribers go first: the jobs before them read as pending when they subscribed, so they must hear the rest.
  link.calls.sort((first, second) => +(second[0] === 'subscribe') - +(first[0] === 'subscribe'));
  for (const call of link.calls) yield run(call);
  link.run = run;
  link.calls = [];
  queue.refresh();
}

/** Gives an instance its queue. */
export const connect = (bridge: LinkedBridge, name: string): void => {
  const state: Partial<QueueState> = {
    name,
    bridge,
    warn: warnOnce,
    handlers: new Set(),
    watchers: new Set(),
    _listeners: new Set(),
    _middleware: new Set(),
    unfinished: new Map(),
    history: new Map(),
    routes: new Map(),
    downloads: new Map(),
    _activeKeys: new Map(),
    _completedKeys: new Map(),
    _held: new Map(),
    _lanes: new Map(),
    _sweeps: new Map(),
    _resolved: new Map(),
    _timers: {},
    _outbox: [],
    _idleWaiters: [],
    _readyWaiters: [],
    _maxPending: 100_000,
    paused: false,
  };
  const queue = state as QueueState;
  bridge.link.port = Object.assign(queue, createCommands(queue));
  queue.controls = createControls(queue);
  queue._wake = createWaker(queue);
  queue._sweeps.set(bridge, replay(queue));
  queue._wake();
};
