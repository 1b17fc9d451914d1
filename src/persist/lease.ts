import { randomName } from '../support/random-name.js';
import { type JobRecord, lockGroupOf } from './records.js';

/** A page that has just opened takes jobs over at once; older tabs let this long pass, so that the next page wins. */
const GRACE = 1000;

export const sleep = (ms: number): Promise<void> => new Promise((resolve) => setTimeout(resolve, ms));

/**
 * A stretch of time in which the page is neither left nor frozen. It holds a lock in its own name, which keeps its jobs
 * its own. When that lock comes free, each lock group of its jobs goes to whoever gets the group's lock, until that page
 * goes too. Only a page that `owns` a record runs or rewrites it, or two tabs would run one job.
 */
export class Lease {
  readonly owner = randomName();
  readonly #prefix: string;
  readonly #startedAtMonotonic = performance.now();
  readonly #controller = new AbortController();
  readonly #groups = new Set<string>();

  constructor(prefix: string) {
    this.#prefix = prefix;
    this.#hold(this.owner).catch(() => {});
  }

  get hasEnded(): boolean {
    return this.#controller.signal.aborted;
  }

  /** Whether the job is this page's to run, or was when the lease ended. */
  owns(record: JobRecord): boolean {
    return record.owner === this.owner || this.#groups.has(lockGroupOf(record));
  }

  /** Resolves once this record's lock group is this page's. Rejects if the lease ends first. */
  async inherit(record: JobRecord): Promise<void> {
    const { signal } = this.#controller;
    const ownerHasGone = (): Promise<void> =>
      navigator.locks.request(this.#prefix + record.owner, { signal }, () => {});
    await ownerHasGone();
    if (performance.now() - this.#startedAtMonotonic > GRACE) {
      await sleep(GRACE);
      // A page writes its first records without waiting for its lock, so it may have got that only now.
      await ownerHasGone();
    }
    await this.#hold(lockGroupOf(record));
    this.#groups.add(lockGroupOf(record));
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
