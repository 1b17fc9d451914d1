import { runAttempt } from './attempt.js';
import { moveTo } from './heap.js';
import { remember } from './maps.js';
import type { QueueState, Timer } from './model.js';
import { place } from './placement.js';

const SLICE = 5;
/** Below the 2 ** 31 ms at which `setTimeout` overflows and fires at once. */
const LONGEST_TIMEOUT = 1e9;

/** Does one small piece of work. If there is none, it returns when there will next be some. */
const step = (queue: QueueState, now: number): number | undefined => {
  // Sweeps and timers go first: they may bring a job that belongs ahead of those in a lane.
  for (const [key, sweep] of queue._sweeps) {
    if (sweep.next().done) queue._sweeps.delete(key);
    return;
  }
  if (queue._readyWaiters[0] && queue._storage?.status !== 'loading') {
    for (const resolve of queue._readyWaiters.splice(0)) resolve(queue.controls);
    // The callers go on before any job starts, so that they can pause the queue.
    queue._sliceEnd = 0;
    return;
  }
  const timer = queue._timers._first;
  let next = timer ? timer._rank : Infinity;
  if (next <= now) {
    moveTo(timer);
    (timer as Timer)._fire();
    return;
  }
  let isBusy: unknown;
  for (const [name, lane] of queue._lanes) {
    const { concurrency = 1, interval } = lane._limits;
    const task = !queue.paused && lane._ready._first;
    isBusy ||= task || lane._running;
    if (task && lane._running + 1 <= concurrency) {
      if (interval && lane._lastStart + interval > now) {
        next = Math.min(next, lane._lastStart + interval);
      } else {
        const canStart = place(queue, task, now);
        if (task !== lane._ready._first) return;
        if (canStart) {
          // To the back, so that a busy lane cannot starve the others.
          if (queue._lanes.size > 1) remember(queue._lanes, name, lane, Infinity);
          runAttempt(queue, task, lane, now, drain);
          // The attempt goes on with this slice if it ends in time, and its start has asked for the next one.
          return Infinity;
        }
      }
    }
  }
  if (!isBusy) for (const resolve of queue._idleWaiters.splice(0)) resolve();
  return next;
};

/** Works until the slice ends, and asks for another; or until there is nothing to do, and returns until when. */
const drain = (queue: QueueState): number | undefined => {
  for (let now = Date.now(); now < queue._sliceEnd; now = Date.now()) {
    const next = step(queue, now);
    if (next) return next;
  }
  queue._wake();
};

/** Returns the queue's `_wake`. It yields through a MessageChannel, which a hidden tab does not throttle. */
export const createWaker = (queue: QueueState): (() => void) => {
  const { port1, port2 } = new MessageChannel();
  let timeout: number;
  /** `port1.onmessage` says the same, but is slow to read on every change of status. */
  let isAsked: boolean;

  const runSlice = (): void => {
    // A port that listens would keep a Node.js process alive, in a user's tests.
    port1.onmessage = null;
    isAsked = false;
    queue._sliceEnd = Date.now() + SLICE;
    const next = drain(queue) as number;
    clearTimeout(timeout);
    if (next < Infinity) timeout = setTimeout(queue._wake, Math.min(Math.ceil(next - Date.now()), LONGEST_TIMEOUT));
  };

  return () => {
    if (!isAsked) {
      isAsked = true;
      port1.onmessage = runSlice;
      port2.postMessage(0);
    }
  };
};
