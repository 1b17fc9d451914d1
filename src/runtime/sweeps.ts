import type { QueueState, Task } from './model.js';
import { place } from './placement.js';

function* placeEach(queue: QueueState, tasks: Map<unknown, Task> | Set<Task>): Generator {
  for (const task of tasks.values()) yield place(queue, task);
}

/** Looks at these jobs again, one per step, so that a long list never blocks the page. Asking again starts over. */
export const placeAll = (queue: QueueState, tasks: Map<unknown, Task> | Set<Task>): void => {
  queue._sweeps.set(tasks, placeEach(queue, tasks));
  queue._wake();
};

/** Looks again at the jobs that lacked this requirement, and at no others. */
export const requirementChanged = (queue: QueueState, key: string): void => {
  const held = queue._held.get(key);
  if (held) {
    queue._held.delete(key);
    placeAll(queue, held);
  }
};
