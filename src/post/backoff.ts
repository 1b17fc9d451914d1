import { backoff, type MonotonicTime } from '../support/clock.js';
import { type EpochTime, wallClock } from '../support/wall-clock.js';
import type { Port, PostAttempt } from '../types/port.js';
import { HOUR } from './answer.js';

/** After this many failures in a row, which take about three minutes, a URL is down. */
const DOWN_AFTER = 10;
/** The pause of a URL that is down doubles further, from 30 s to four minutes. */
const MOST_STRETCH = 8;

const pauseAfter = (failures: number, first: number): number =>
  backoff(first, failures - 1) * Math.min(2 ** Math.max(failures - DOWN_AFTER, 0), MOST_STRETCH);

/**
 * When a URL may be tried again. Jobs that have failed before may be the cause of their own failures, so those hold back
 * only their like. Any other failure holds back all jobs until the same moment, which keeps their order through an outage.
 */
export class Backoff {
  /** Failed requests in a row: of new jobs, and of those that have failed before. */
  failures = 0;
  repeatFailures = 0;
  #until: MonotonicTime = 0;
  #repeatsUntil: MonotonicTime = 0;
  #retryAfterUntil: MonotonicTime = 0;
  readonly #port: Port;
  readonly #url: string;

  constructor(port: Port, url: string) {
    this.#port = port;
    this.#url = url;
  }

  get isDown(): boolean {
    return this.failures >= DOWN_AFTER;
  }

  /** This and `endsAt` go by what this page has heard or read so far. */
  isHeld(now: MonotonicTime): boolean {
    return this.#retryAfterUntil > now;
  }

  endsAt(hasFailed: boolean | undefined): MonotonicTime {
    return Math.max(this.#until, hasFailed ? this.#repeatsUntil : 0, this.#retryAfterUntil);
  }

  endsAtEpoch(hasFailed: boolean | undefined): EpochTime {
    const left = this.endsAt(hasFailed) - this.#port.now();
    return left > 0 ? wallClock() + left : 0;
  }

  /** The end of the server's `Retry-After`, whichever page has heard it. It reads storage, so ask only when a batch is due. */
  retryAfterEndsAt(now: MonotonicTime): MonotonicTime {
    if (this.#retryAfterUntil <= now)
      this.#retryAfterUntil = now + Math.min(this.#port.retryAfter?.get(this.#url) ?? 0, HOUR);
    return this.#retryAfterUntil;
  }

  noteFailure({ hasFailed, rules }: PostAttempt, retryAfter: number): void {
    const now = this.#port.now();
    if (hasFailed) {
      this.repeatFailures = Math.max(this.repeatFailures, this.failures) + 1;
      this.#repeatsUntil = now + pauseAfter(this.repeatFailures, rules.retryDelay);
    } else {
      this.#until = now + pauseAfter(++this.failures, rules.retryDelay);
      this.#repeatsUntil = 0;
    }
    if (retryAfter > 0 && now + retryAfter > this.#retryAfterUntil) {
      this.#retryAfterUntil = now + retryAfter;
      this.#port.retryAfter?.set(this.#url, retryAfter, rules);
    }
  }

  /** Gives every job a try at once. If those that have failed before fail once more, their pause goes on growing. */
  clear(): void {
    this.failures = this.#until = this.#repeatsUntil = 0;
  }

  noteSuccess({ hasFailed }: PostAttempt): void {
    this.clear();
    if (hasFailed) this.repeatFailures = 0;
  }
}
