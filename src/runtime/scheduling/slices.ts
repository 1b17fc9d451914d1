import { callAt, type MonotonicTime, now } from '../../support/clock.js';

/** Milliseconds. */
export const SLICE = 5;

/**
 * When there is more to do. It is one of three things: the `now` that the step was given, for at once; a later time, to
 * which a timer is set; or `Infinity`, for not until somebody calls `wake` or `goOn`.
 */
export type NextWorkAt = MonotonicTime;

/** Does one small piece of work. */
type Step = (now: MonotonicTime) => NextWorkAt;

/** Gives the queue its time, a slice per task of the page. */
export class Slices {
  /** Each is called after every slice. */
  readonly observers = new Set<() => void>();
  readonly #step: Step;
  /** A hidden tab throttles timers, and not messages. Jest's jsdom has no channel. */
  readonly #channel = typeof MessageChannel === 'function' ? new MessageChannel() : undefined;
  /** The `setTimeout` with which a slice has been asked for. A test may swap it for another, and drop its timers. */
  #askedWith: unknown;
  #undoTimer: (() => void) | undefined;
  #end = 0;
  #isWorking = false;

  constructor(step: Step) {
    this.#step = step;
  }

  /** Asks for a slice: by a message, and by a timer, which is all that fake timers can drive. */
  readonly wake = (): void => {
    if (this.#askedWith === setTimeout) return;
    this.#askedWith = setTimeout;
    this.#runAt(0);
    if (!this.#channel) return;
    this.#channel.port1.onmessage = this.#run;
    this.#channel.port2.postMessage(0);
  };

  /** Asks afresh, in case a test has cleared the timer. */
  wakeAgain(): void {
    this.#askedWith = undefined;
    this.wake();
  }

  /** Uses what is left of this slice. */
  readonly goOn = (): NextWorkAt => {
    for (let time = now(); time < this.#end; time = now()) {
      const next = this.take(this.#step, time);
      if (next > time) return next;
    }
    this.wake();
    return Infinity;
  };

  /** Takes a step, unless it is called from within one. */
  take(step: Step, time: MonotonicTime): NextWorkAt {
    if (this.#isWorking) return Infinity;
    this.#isWorking = true;
    try {
      return step(time);
    } finally {
      this.#isWorking = false;
    }
  }

  endSlice(): void {
    this.#end = 0;
  }

  readonly #run = (): void => {
    // A port that listens would keep a Node.js process alive, in a user's tests.
    if (this.#channel) this.#channel.port1.onmessage = null;
    this.#askedWith = undefined;
    this.#end = now() + SLICE;
    const next = this.goOn();
    if (!this.#askedWith) this.#runAt(next);
    for (const observer of this.observers) observer();
  };

  #runAt(time: MonotonicTime): void {
    this.#undoTimer?.();
    this.#undoTimer = time < Infinity ? callAt(time, this.#run) : undefined;
  }
}
