import { now } from '../../support/clock.js';
import { SLICE } from './slices.js';

/** Work in proportion to the queue, cut into steps so that it never blocks the page. No job starts while there is any. */
export class Sweeps {
  /** By owner: the object that the work is for. */
  readonly #steps = new Map<unknown, Iterator<unknown>>();
  readonly #wake: () => void;

  constructor(wake: () => void) {
    this.#wake = wake;
  }

  /** Takes the place of unfinished steps of the same owner. */
  later(owner: unknown, steps: Iterator<unknown>): void {
    this.#steps.set(owner, steps);
    this.#wake();
  }

  /** A sweep of one step. */
  once(action: () => void): void {
    this.later(action, { next: () => ({ done: true, value: action() }) });
  }

  /** Works for the length of a slice, and leaves the rest for later. */
  atOnce(owner: unknown, steps: Iterator<unknown>): void {
    const end = now() + SLICE;
    do if (steps.next().done) return;
    while (now() < end);
    this.later(owner, steps);
  }

  /** Takes one step if there is one, and says whether there was. */
  step(): boolean {
    if (!this.#steps.size) return false;
    const [[owner, steps]] = this.#steps;
    if (steps.next().done && this.#steps.get(owner) === steps) this.#steps.delete(owner);
    return true;
  }
}
