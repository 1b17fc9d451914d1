import type { JobContext } from '../types/handler.js';
import { attachContext, openStore } from './context.js';
import { queueError } from './errors.js';
import { invoke } from './invoke.js';
import type { Attempt, LaneState, QueueState, Task } from './model.js';
import { place } from './placement.js';
import { routeOf } from './routes.js';
import { announce, callOut, fail, setStatus } from './status.js';
import { setTimer } from './timers.js';
import { unmet } from './waiting.js';

const LONGEST_BACKOFF = 30_000;

/** Runs one attempt in a slot of the lane. Whatever the handler does after the attempt is over changes nothing. */
export const runAttempt = async (queue: QueueState, task: Task, lane: LaneState): Promise<void> => {
  const route = routeOf(queue, task.job.type);
  let controller: AbortController | undefined;
  // Made on demand: most handlers never look at the signal.
  const getController = (): AbortController => (controller ||= new AbortController());
  const attempt: Attempt = { _lane: lane, _abort: (reason) => callOut(() => getController().abort(reason)) };
  const isCurrent = (): boolean => task._attempt === attempt;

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

  const context: JobContext = {
    job: { ...task.job },
    params: { ...route._params },
    attempt: ++task.attempt,
    get signal() {
      return getController().signal;
    },
    progress: (value) => {
      if (isCurrent()) {
        task.progress = value;
        announce(queue, task);
      }
    },
    store: (name) => {
      task._stores ||= new Map();
      return openStore(task._stores, name);
    },
  };
  attachContext(context);

  lane._running++;
  lane._lastStart = Date.now();
  task.startedAt ||= lane._lastStart;
  task._attempt = attempt;
  setStatus(queue, task, 'processing');
  if (isCurrent()) {
    setTimer(queue, task, lane._lastStart + (route.timeout || Infinity), () => {
      const error = queueError('timeout', `timeout after ${route.timeout} ms`);
      failAttempt(error);
      attempt._abort(error);
    });
  }
  try {
    const result = await invoke(queue, task, route, context, checkpoint);
    if (isCurrent()) setStatus(queue, task, 'completed', result);
  } catch (error) {
    failAttempt(error);
  }
};
