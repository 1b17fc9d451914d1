import type { ErrorCode, JobStatus, QueueError } from '../types/job.js';
import { type AttemptContext, within } from './context.js';
import { releaseKey } from './dedupe.js';
import { logError, queueError, quote } from './errors.js';
import { moveTo } from './heap.js';
import { getOrCreate, remember } from './maps.js';
import type { LaneState, QueueState, Task } from './model.js';
import { stateOf } from './waiting.js';

/** Errors that say the same of every job are made once: a stack trace costs more than the rest of a job. */
const sharedErrors = new Map<ErrorCode, QueueError>();

/** Calls the page's code outside any job's context. A fault in it is logged and goes no further. */
export const callOut = (action: () => unknown): unknown => {
  try {
    return within(undefined, action);
  } catch (error) {
    logError(error);
  }
};

/** Reading the signal makes its controller, so that a handler which looks later finds it aborted. */
export const abort = (context: AttemptContext | undefined, reason: unknown): unknown =>
  callOut(() => context?.signal && (context._controller as AbortController).abort(reason));

/** Tells subscribers. A change that one of them causes waits its turn, so all hear the same order. */
export const announce = (queue: QueueState, task: Task): void => {
  if (queue._listeners.size && queue._outbox.push(stateOf(queue, task)) === 1) {
    for (const state of queue._outbox) {
      for (const [listener] of queue._listeners) callOut(() => listener(state));
    }
    queue._outbox = [];
  }
};

/** The one function that changes a job's status. `outcome` is the result of a completed job, and otherwise the error. */
export const setStatus = (queue: QueueState, task: Task, status: JobStatus, outcome?: unknown): void => {
  if (task.finishedAt) return;
  const ended = task._attempt;
  moveTo(task);
  moveTo(task._timer);
  // A timer that the job kept would keep its whole attempt from being collected.
  task._timer = undefined;
  task._held?.delete(task);
  task.status = status;
  task.result = status === 'completed' ? outcome : undefined;
  task.error = status === 'completed' ? undefined : outcome;
  if (ended && status !== 'processing') {
    task._attempt = undefined;
    (task._lane as LaneState)._running--;
  }
  if (status !== 'pending' && status !== 'processing') {
    task.finishedAt = Date.now();
    queue.unfinished.delete(task._label);
    remember(queue.history, task._label, task);
    releaseKey(queue, task);
    for (const waiter of task._waiters || []) waiter();
  }
  queue._wake();
  announce(queue, task);
  if (status === 'cancelled') abort(ended, outcome);
};

export const fail = (queue: QueueState, task: Task, error: unknown): void => {
  logError(`job ${quote(task.job.type)} failed:`, error);
  setStatus(queue, task, 'failed', error);
};

/** Ends a job without a log line, for a reason that needs no more words than its code. */
export const dismiss = (queue: QueueState, task: Task, code: ErrorCode, status: JobStatus = 'cancelled'): void =>
  setStatus(
    queue,
    task,
    status,
    getOrCreate(sharedErrors, code, () => queueError(code)),
  );
