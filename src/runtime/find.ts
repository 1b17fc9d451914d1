import type { Label, QueueState, Task } from './model.js';

/** The job with this id, unfinished or remembered. It is filed under the id, or under the serial that this starts with. */
export const find = (queue: QueueState, id: string): Task | undefined => {
  if (typeof id !== 'string') return;
  const filedUnder = (label: Label): Task | undefined => queue.unfinished.get(label) || queue.history.get(label);
  const task = filedUnder(id) || filedUnder(parseInt(id, 10));
  if (task?.job.id === id) return task;
};
