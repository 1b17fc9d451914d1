import { AttemptContext, attachContext, openStore } from './context.js';
import { queueError } from './errors.js';
import { invoke } from './invoke.js';
import type { LaneState, QueueState, Task } from './model.js';
import { place } from './placement.js';
import { routeOf } from './routes.js';
import { abort, announce, callOut, fail, setStatus } from './status.js';
import { setTimer } from './timers.js';
import { unmet } from './waiting.js';

const LONGEST_BACKOFF = 30_000;

/**
 * Runs one attempt in a slot of the lane, and calls `goOn` when the handler has returned.
 * Whatever the handler does after the attempt is over changes nothing.
 */
export const runAttempt = (
  queue: QueueState,
  task: Task,
  lane: LaneState,
  now: number,
  goOn: (queue: QueueState) => void,
): void => {
  const route = routeOf(queue, task.job.type);
  const context = new AttemptContext();
  const isCurrent = (): boolean => task._attempt === context;

  const requeue = (error?: unknown): void => {
    setStatus(queue, task, 'pending', error);
    place(queue, task);
  };

  const failAttempt = (error: unknown): void => {
    if (!isCurrent()) return;
    if (task._failures < route.retries && callOut(() => (error as { retryable?: boolean })?.retryable) !== false) {
      const backoff = route.retryDelay * 2 ** task._failures++ * (1 + Math.random() / 4);
      task.readyAt = Date.now() + Math.min(backoff || 0, LONGEST_BACKOFF);
      requeue(error);
    } else {
      fail(queue, task, error);
    }
  };

  const checkpoint = (): void => {
    if (isCurrent() && unmet(queue, task, routeOf(queue, task.job.type)).length) {
      task.attempt--;
      requeue();
    }
    if (!isCurrent()) throw queueError('cancelled');
  };

  context.job = { ...task.job };
  context.params = { ...route._params };
  context.attempt = ++task.attempt;
  context.progress = (value) => {
    if (isCurrent()) {
      task.progress = value;
      announce(queue, task);
    }
  };
  context.store = (name) => {
    task._stores ||= new Map();
    return openStore(task._stores, name);
  };
  attachContext(context);

  lane._running++;
  lane._lastStart = now;
  task.startedAt ||= now;
  task._attempt = context;
  task._lane = lane;
  setStatus(queue, task, 'processing');
  if (isCurrent()) {
    setTimer(queue, task, now + (route.timeout || Infinity), () => {
      const error = queueError('timeout', `timeout after ${route.timeout} ms`);
      failAttempt(error);
      abort(context, error);
    });
  }
  invoke(queue, task, route, context, checkpoint).then((result) => {
    if (isCurrent()) setStatus(queue, task, 'completed', result);
    goOn(queue);
  }, failAttempt);
};
