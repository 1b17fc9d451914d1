import type { Job } from '../types/job.js';
import type { Past, Stamp } from '../types/link.js';
import { isBlocked, scopedKey } from './dedupe.js';
import { logError, queueError } from './errors.js';
import type { QueueState, Task } from './model.js';
import { place } from './placement.js';
import { readJob } from './read-job.js';
import { announce, dismiss, fail } from './status.js';

let order = 0;

/** Queues a job, or records why not. Returns its id, or `null` for a duplicate or a full queue. */
export const admit = (queue: QueueState, job: Job, serial?: number, past?: Past, problem?: string): string | null => {
  const key = scopedKey(job);
  const task: Task = {
    job,
    status: 'pending',
    attempt: past?.attempt || 0,
    _rank: 0 - (job.priority || 0),
    _order: past?.order || ++order,
    readyAt: job.createdAt + (job.delay || 0),
    _failures: 0,
    _label: serial || job.id,
    // Listed now, because adding a field to a job that has waited costs far more.
    _key: undefined,
    _hasSuccessor: undefined,
    _held: undefined,
    _attempt: undefined,
    _lane: undefined,
    _heap: undefined,
    _parent: undefined,
    _first: undefined,
    _second: undefined,
    _timer: undefined,
    _download: undefined,
    _deadline: undefined,
    result: undefined,
    error: undefined,
    startedAt: undefined,
    finishedAt: undefined,
  };
  const earlier = queue._activeKeys.get(key as string);
  const replaces = earlier?.status === 'pending';

  if (past?.refusal || problem) {
    task._refused = true;
    fail(queue, task, queueError(past?.refusal || 'invalid-job', problem));
    return job.id;
  }
  if (key && isBlocked(queue, key, earlier)) {
    dismiss(queue, task, 'duplicate');
    return null;
  }
  if (!replaces && queue.unfinished.size >= queue._maxPending) {
    if (!queue._overflowing) logError(`queue-full: maxPending is ${queue._maxPending}`);
    queue._overflowing = true;
    dismiss(queue, task, 'queue-full', 'failed');
    return null;
  }
  // An overflow is over once the queue has really drained, not when one place has come free.
  if (queue.unfinished.size < queue._maxPending / 2) queue._overflowing = false;

  queue.unfinished.set(task._label, task);
  task._key = key;
  if (key) queue._activeKeys.set(key, task);
  if (earlier) earlier._hasSuccessor = true;
  if (replaces) dismiss(queue, earlier, 'replaced');
  if (!task.finishedAt) announce(queue, task);
  place(queue, task);
  queue._wake();
  return job.id;
};

/** Makes the stamp into the job that `detail` describes, and admits it. */
export const receive = (
  queue: QueueState,
  detail: unknown,
  stamp: Stamp,
  serial?: number,
  past?: Past,
): string | null => {
  const job = stamp as Job;
  job.type = '';
  const problem = readJob(detail, job);
  job.payload = queue.bridge.link.copy(job.payload);
  return admit(queue, job, serial, past, problem);
};
