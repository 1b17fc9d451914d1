import type { Queue } from '../types/bridge.js';
import { find } from './find.js';
import { admit } from './intake.js';
import type { QueueState } from './model.js';
import { place } from './placement.js';
import { stateOf } from './waiting.js';

/** What `ready()` resolves with. */
export const createControls = (queue: QueueState): Queue => {
  let retries = 0;
  return {
    pause: () => {
      queue.paused = true;
      queue._wake();
    },
    resume: () => {
      queue.paused = false;
      queue._wake();
    },
    retry: (id) => {
      const task = find(queue, id);
      return task?.finishedAt && task.status !== 'completed' && !task._refused
        ? admit(queue, { ...task.job, id: `${id}-${++retries}`, createdAt: Date.now() })
        : null;
    },
    promote: (id) => {
      const task = find(queue, id);
      if (task) {
        task.readyAt = Date.now();
        place(queue, task);
        queue._wake();
      }
    },
    idle: () =>
      new Promise((resolve) => {
        queue._idleWaiters.push(resolve);
        queue._wake();
      }),
    inspect: () => ({
      paused: queue.paused,
      jobs: [...queue.history.values(), ...queue.unfinished.values()].map((task) => stateOf(queue, task)),
    }),
  };
};
