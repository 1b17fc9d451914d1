import type { CancelCode } from '../../types/job.js';
import type { Port } from '../../types/port.js';
import type { Ledger } from './ledger.js';
import type { Task } from './task.js';

type Sweep = Port['sweep'];

/**
 * Cancels many jobs in such a way that it seems done at once: marking them is quick, and ending them takes steps.
 * Whoever looks at a job calls `catchUp` first, or a job that has been cancelled could still be shown or started.
 */
export class Cancellations {
  readonly #ledger: Ledger;
  readonly #sweep: Sweep;
  #marked: Task[] = [];
  #next = 0;

  constructor(ledger: Ledger, sweep: Sweep) {
    this.#ledger = ledger;
    this.#sweep = sweep;
  }

  /** Marks these jobs, ends those that run, and leaves the rest to a sweep. */
  cancelAll(tasks: Task[], code: CancelCode): void {
    for (const task of tasks) {
      task.cancelledAs ??= code;
      this.#marked.push(task);
    }
    for (const task of tasks) if (task.running) this.catchUp(task);
    this.#sweep(this, { next: () => ({ done: !this.step(), value: undefined }) });
  }

  /** The job with this id, as it stands once any mark has been acted on. */
  readonly find = (id: unknown): Task | undefined => {
    const task = this.#ledger.find(id);
    return task && this.catchUp(task);
  };

  /** Ends the next marked job, and says whether there was one. */
  step(): boolean {
    const task = this.#marked.at(this.#next++);
    if (task) this.catchUp(task);
    else [this.#marked, this.#next] = [[], 0];
    return !!task;
  }

  /** For a job that is being looked at: ends it now if it is marked. */
  catchUp(task: Task): Task {
    if (task.cancelledAs) this.#ledger.dismiss(task, task.cancelledAs);
    return task;
  }
}
