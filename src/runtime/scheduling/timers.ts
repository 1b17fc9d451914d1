import type { MonotonicTime } from '../../support/clock.js';
import { Heap, HeapItem } from '../../support/heap.js';
import type { Task } from '../jobs/task.js';

class Timer extends HeapItem {
  readonly task: Task;
  readonly fire: (task: Task) => void;

  constructor(task: Task, fire: (task: Task) => void) {
    super();
    this.order = task.order;
    this.task = task;
    this.fire = fire;
  }
}

/** The next moment at which each job needs a look. All of them share one native timer. */
export class Timers {
  readonly #heap = new Heap<Timer>();

  get next(): MonotonicTime {
    return this.#heap.first?.rank ?? Infinity;
  }

  /** Replaces the job's timer. At `Infinity` it has none. */
  set(task: Task, at: MonotonicTime, fire: (task: Task) => void): void {
    task.timer?.leaveHeap();
    const timer = at < Infinity ? new Timer(task, fire) : undefined;
    if (timer) this.#heap.add(timer, at);
    task.timer = timer;
  }

  /** Fires the first if it is due, and says whether it was. */
  fireOne(now: MonotonicTime): boolean {
    const timer = this.#heap.first;
    if (!timer || timer.rank > now) return false;
    timer.leaveHeap();
    timer.fire(timer.task);
    return true;
  }
}
