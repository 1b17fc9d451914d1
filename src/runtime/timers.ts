import { moveTo } from './heap.js';
import type { QueueState, Task } from './model.js';

/** Replaces the job's timer. The scheduler keeps one native timer, for the earliest of them all. */
export const setTimer = (queue: QueueState, task: Task, at: number, fire: () => void): void => {
  moveTo(task._timer);
  task._timer = at < Infinity ? { _rank: at, _order: task._order, _fire: fire } : undefined;
  moveTo(task._timer, queue._timers);
};
