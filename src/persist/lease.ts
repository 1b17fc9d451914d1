import { randomName } from '../support/random-name.js';
import { type JobRecord, lotOf } from './records.js';

/** A page that has just opened takes jobs over at once; older tabs let this long pass, so that the next page wins. */
const GRACE = 1000;

export const sleep = (ms: number): Promise<void> => new Promise((resolve) => setTimeout(resolve, ms));

/**
 * A stretch of time in which the page is neither left nor frozen. It holds a lock in its own name, which keeps its jobs
 * its own. When that lock comes free, each lot of its jobs goes to whoever gets that lot's lock, until that page goes too.
 */
export class Tenure {
  readonly owner = randomName();
  readonly #prefix: string;
  readonly #startedAt = performance.now();
  readonly #controller = new AbortController();
  readonly #lots = new Set<string>();

  constructor(prefix: string) {
    this.#prefix = prefix;
    this.#hold(this.owner).catch(() => {});
  }

  get hasEnded(): boolean {
    return this.#controller.signal.aborted;
  }

  /** Whether the job is this page's to run, or was when the tenure ended. */
  owns(record: JobRecord): boolean {
    return record.owner === this.owner || this.#lots.has(lotOf(record));
  }

  /** Resolves once this record's lot is this page's. Rejects if the tenure ends first. */
  async inherit(record: JobRecord): Promise<void> {
    const { signal } = this.#controller;
    const ownerHasGone = (): Promise<void> =>
      navigator.locks.request(this.#prefix + record.owner, { signal }, () => {});
    await ownerHasGone();
    if (performance.now() - this.#startedAt > GRACE) {
      await sleep(GRACE);
      // A page writes its first records without waiting for its lock, so it may have got that only now.
      await ownerHasGone();
    }
    await this.#hold(lotOf(record));
    this.#lots.add(lotOf(record));
  }

  end(): void {
    this.#controller.abort();
  }

  #hold(name: string): Promise<void> {
    const { signal } = this.#controller;
    return new Promise((resolve, reject) => {
      const untilEnd = (): Promise<unknown> | undefined => {
        if (signal.aborted) return void reject();
        resolve();
        return new Promise((release) => signal.addEventListener('abort', release));
      };
      navigator.locks.request(this.#prefix + name, { signal }, untilEnd).catch(reject);
    });
  }
}
