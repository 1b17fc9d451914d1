import type { Port } from '../types/port.js';
import { isRefused, rulesOf } from './describe-job.js';
import type { RecordStore } from './record-store.js';
import type { RecordSync } from './record-sync.js';
import { type JobRecord, lockGroupOf } from './records.js';
import { restore } from './restore.js';

/** Acts on what other pages have stored: asks for their jobs, and queues those that it gets. */
export class Claims {
  readonly #port: Port;
  readonly #store: RecordStore;
  readonly #sync: RecordSync;
  /** The names in each lock group that has been asked for. */
  #asked = new Map<string, Set<string>>();
  /** By name: records that this page has no route for, or whose refusal is newer than its grant. */
  readonly #passedOver = new Map<string, JobRecord>();

  constructor(port: Port, store: RecordStore, sync: RecordSync) {
    this.#port = port;
    this.#store = store;
    this.#sync = sync;
  }

  /** For the start of a lease. Returns a promise for each lock group that is asked for. */
  reviewAll(): Promise<void>[] {
    this.#asked = new Map();
    return this.#store.list().flatMap((name) => this.review(name) ?? []);
  }

  /** For when routes or requirements have changed. */
  reconsider(): void {
    for (const [name, record] of [...this.#passedOver]) if (this.#isWanted(record)) this.review(name);
  }

  /** Removes the keys and pauses that were written under a `persist` rule which is now refused. */
  withdraw(): void {
    for (const name of this.#store.list()) if (!name.startsWith('job:')) this.review(name);
  }

  /** Acts on what storage holds under a name now. */
  review(name: string): Promise<void> | undefined {
    const stored = this.#store.read(name);
    this.#passedOver.delete(name);
    if (stored?.job) return this.#claim(name, stored);
    if (isRefused(this.#port, stored?.persist)) this.#store.remove(name);
    return undefined;
  }

  #isWanted({ job, refusals = [] }: JobRecord): boolean {
    const port = this.#port;
    const isStale = ([key, at]: [string, number]): boolean =>
      port.bridge.getRequirement(key) && port.answeredAt(key) <= at;
    return !!rulesOf(port, job).persist && !refusals.some(isStale);
  }

  /** Another tab's last writes may arrive after its lock has, so a record can be this page's the moment it is seen. */
  #claim(name: string, record: JobRecord): Promise<void> | undefined {
    const { lease } = this.#sync;
    const names = this.#asked.get(lockGroupOf(record));
    if (lease.hasEnded) return undefined;
    if (!this.#isWanted(record)) this.#passedOver.set(name, record);
    else if (lease.owns(record)) restore(this.#port, this.#sync, record);
    else if (names) names.add(name);
    else return this.#inherit(name, record);
    return undefined;
  }

  async #inherit(name: string, record: JobRecord): Promise<void> {
    const names = new Set([name]);
    this.#asked.set(lockGroupOf(record), names);
    try {
      await this.#sync.lease.inherit(record);
    } catch {
      // The lease has ended.
      return;
    }
    this.#port.sweep(names, this.#reviewEach(names));
  }

  *#reviewEach(names: Set<string>): Generator<unknown> {
    for (const name of names) yield this.review(name);
    this.#port.refresh();
  }
}
