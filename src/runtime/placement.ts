import type { HandlerModule } from '../types/handler.js';
import { download } from './downloads.js';
import { queueError, quote, warnOnce } from './errors.js';
import { moveTo } from './heap.js';
import { getOrCreate } from './maps.js';
import type { Download, LaneState, QueueState, Task } from './model.js';
import { routeOf } from './routes.js';
import { dismiss, fail } from './status.js';
import { setTimer } from './timers.js';
import { awaitsStorage, unmet } from './waiting.js';

export const laneOf = (queue: QueueState, name: string): LaneState =>
  getOrCreate(queue._lanes, name, () => ({ _ready: {}, _running: 0, _lastStart: 0, _limits: {} }));

const requireHandler = (module: HandlerModule): void => {
  if (typeof module.default !== 'function') throw 'no default export';
};

/**
 * Puts a pending job where it belongs now: with those that lack the same requirement, under a timer, or in its lane.
 * It may be called at any time, any number of times. Returns whether the job could start.
 */
export const place = (queue: QueueState, task: Task, now = Date.now()): unknown => {
  // Nothing is decided during the replay: a later call in the buffer may cancel the job or add a rule for it.
  if (task.status !== 'pending' || !queue.bridge.link.run) return;
  const { job, _download: earlier, _deadline: deadline } = task;
  const route = routeOf(queue, job.type);
  const lacking = unmet(queue, task, route)[0];
  const isDue = task.readyAt <= now;
  let lookAgainAt = task.attempt ? Infinity : job.createdAt + (job.expiresIn ?? Infinity);
  let lane: LaneState | undefined;
  let awaited: Download | undefined;

  if (lookAgainAt <= now) return dismiss(queue, task, 'expired');
  // A job that comes back for a retry may have got a successor while it ran.
  if (task._hasSuccessor) return dismiss(queue, task, 'replaced');
  task._held?.delete(task);
  task._download = task._deadline = undefined;
  if (!route.source && !route.handlers) warnOnce(`no handler for ${quote(job.type)} yet`);

  if (lacking) {
    task._held = getOrCreate(queue._held, lacking, () => new Set()).add(task);
  } else {
    if (route.source) {
      // A download that failed while the job was still delayed does not count against it.
      if ((earlier?._failedAt as number) >= task.readyAt) return fail(queue, task, earlier?._error);
      task._download = (!isDue && earlier) || download(queue, route.source, requireHandler);
    }
    if (!isDue) {
      lookAgainAt = Math.min(lookAgainAt, task.readyAt);
    } else if (route.source || route.handlers) {
      awaited = awaitsStorage(queue, route) ? queue._storage : task._download?._module ? undefined : task._download;
      const joinsLane = awaited ? !awaited._slow : !route.persist || queue.mayStart?.(job) !== false;
      if (joinsLane) lane = laneOf(queue, route.lane);
    } else if (queue._hasHandlers) {
      task._deadline = deadline || now + (route.timeout || Infinity);
      if (task._deadline <= now) return fail(queue, task, queueError('no-handler'));
      lookAgainAt = Math.min(lookAgainAt, task._deadline);
    }
  }
  moveTo(task, lane?._ready);
  setTimer(queue, task, lookAgainAt, () => place(queue, task));
  return lane && !awaited;
};
