import type { Job } from '../types/job.js';
import { remember } from './maps.js';
import type { QueueState, Task } from './model.js';

const REMEMBERED_KEYS = 100_000;

/** A frame has keys of its own. */
export const scopedKey = (job: Job): string | undefined =>
  job.dedupeKey && (job.origin ? `${job.origin} ${job.dedupeKey}` : job.dedupeKey);

/** Whether a completed or running job makes a new one with this key a duplicate. */
export const isBlocked = (queue: QueueState, key: string, earlier: Task | undefined): boolean =>
  (queue._completedKeys.get(key) as number) > Date.now() ||
  (earlier?.status === 'processing' && earlier.job.dedupeTtl !== 0);

/** Frees the key of a job that has ended. That of a completed job goes on blocking for its `dedupeTtl`. */
export const releaseKey = (queue: QueueState, task: Task): void => {
  const key = task._key;
  if (key) {
    if (!task._hasSuccessor) queue._activeKeys.delete(key);
    if (task.status === 'completed' && task.job.dedupeTtl !== 0) {
      remember(
        queue._completedKeys,
        key,
        (task.finishedAt as number) + (task.job.dedupeTtl ?? Infinity),
        REMEMBERED_KEYS,
      );
    }
  }
};
