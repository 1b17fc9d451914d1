import { scopedKey } from '../support/keys.js';
import { RecentMap } from '../support/maps.js';
import { quote } from '../support/messages.js';
import { wallClock } from '../support/wall-clock.js';
import type { Job, JobState, QueueError } from '../types/job.js';
import type { LiveJob, Port, Rules } from '../types/port.js';
import { createRecord, fingerprintOf, isRefused, updateRecord } from './describe-job.js';
import { Lease } from './lease.js';
import { NavigationWatcher } from './navigation-watcher.js';
import type { RecordStore } from './record-store.js';
import { type JobRecord, lockGroupOf } from './records.js';

/** Failures that say nothing about the job itself. */
const PAGE_FAULTS: unknown[] = ['load-failed', 'no-handler', 'queue-full'];

type Outcome = Omit<JobState, 'waitingFor'>;

/** What a failure is owed to: the job, this page and its network, or either, as with a handler's own error. */
function causeOf({ error }: Outcome, { post }: Rules): 'job' | 'page' | 'unknown' {
  const { code, retryable } = Object(error) as Partial<QueueError> & { retryable?: boolean };
  if (PAGE_FAULTS.includes(code)) return 'page';
  if (code === 'interrupted' || retryable === false) return 'job';
  return post && (code === 'post-failed' || code === 'timeout') ? 'page' : 'unknown';
}

/**
 * Makes storage agree with this page's jobs. To this page a record is in one of three states, and only this class moves
 * it between them. In two at once, its job would run twice, or its record would outlive it.
 *
 * - foreign: in neither map. It is another page's until `adopt`.
 * - active: its job is unfinished here. The record follows the job's changes, and goes when the job ends.
 * - kept: its job has failed here, perhaps for no fault of its own, and the record stays for a later page.
 */
export class RecordSync {
  readonly navigation: NavigationWatcher;
  /** Both by id. */
  readonly #active = new Map<string, JobRecord>();
  readonly #kept = new Map<string, JobRecord>();
  /** The latest job that this page has had under each dedupe key. */
  readonly #latestByKey = new RecentMap<string, Job>();
  #lease: Lease;
  readonly #port: Port;
  readonly #store: RecordStore;

  constructor(port: Port, store: RecordStore) {
    this.#port = port;
    this.#store = store;
    this.#lease = new Lease(store.prefix);
    this.navigation = new NavigationWatcher(port.now, (id) => this.forget(id));
  }

  get active(): ReadonlyMap<string, JobRecord> {
    return this.#active;
  }

  get lease(): Lease {
    return this.#lease;
  }

  latestWithKeyOf(job: Job): Job | undefined {
    return this.#latestByKey.get(scopedKey(job) ?? '');
  }

  /** For a page that is back. Its kept records become foreign, because another page may have had them meanwhile. */
  renewLease(): void {
    this.#lease = new Lease(this.#store.prefix);
    this.#kept.clear();
  }

  /** Makes a record active unless it is kept, and says whether its job has yet to be queued. */
  adopt(record: JobRecord): boolean {
    const { id } = record.job;
    if (this.#kept.has(id)) return false;
    const isNew = !this.#active.has(id);
    this.#active.set(id, record);
    return isNew;
  }

  /** For records that have left storage while their jobs go on. Each is written anew at its job's next sync. */
  markUnstored(ids: Iterable<string>): void {
    for (const id of ids) this.#active.delete(id);
  }

  forgetKeys(): void {
    this.#latestByKey.clear();
  }

  /** A state may be heard late, so one that is not final is looked up again. */
  readonly onState = (state: Outcome): void => {
    const hadRecords = this.#active.size > 0;
    const rules = this.#port.rules(state.job.type);
    const live = state.finishedAt === undefined ? this.#port.find(state.job.id) : undefined;
    if (state.finishedAt !== undefined) this.#close(state, rules);
    else if (live && live.finishedAt === undefined) this.#follow(live, rules);
    if (hadRecords || this.#active.size) this.navigation.watch(this.#active.size > 0);
  };

  *syncAll(): Generator<void> {
    for (const live of this.#port.unfinished.values()) yield this.onState(live);
  }

  /** Applies this page's refusals to the kept records. */
  syncKept(): void {
    for (const [id, known] of this.#kept) {
      const rules = this.#port.rules(known.job.type);
      const record = {
        ...updateRecord(this.#port, known, { ...known, status: 'failed' }, rules),
        owner: this.#lease.owner,
      };
      if (isRefused(this.#port, rules.persist) || (record.refusals && record.ifRefused)) this.forget(id);
      else if (record.refusals && this.#store.read(`job:${id}`)) this.#store.write(`job:${id}`, record);
    }
  }

  /** A page that is leaving may still post its jobs: the next page sends them again under the same ids. */
  mayStart(job: Job): boolean {
    if (this.#endIfDuplicate(job)) return false;
    const record = this.#active.get(job.id);
    return !record || (this.#lease.owns(record) && (!this.#lease.hasEnded || !!this.#port.rules(job.type).post));
  }

  forget(id: string): void {
    if (this.#active.delete(id) || this.#kept.delete(id)) this.#store.remove(`job:${id}`);
  }

  #mayWrite({ persist }: Rules): boolean {
    return typeof persist === 'string' ? this.#port.bridge.getRequirement(persist) : persist;
  }

  /** Cancels a job whose key has completed on another page, and says whether it did. */
  #endIfDuplicate(job: Job): boolean {
    const isDuplicate = !!job.dedupeKey && !!this.#store.read(`key:${scopedKey(job)}`);
    if (isDuplicate) this.#port.end(job.id, 'duplicate');
    return isDuplicate;
  }

  #noteKey(key: string, job: Job): void {
    const earlier = this.#latestByKey.get(key);
    if (earlier && earlier.createdAt > job.createdAt) return;
    if (earlier && this.#kept.has(earlier.id)) this.forget(earlier.id);
    this.#latestByKey.remember(key, job);
  }

  #follow(live: LiveJob, rules: Rules): void {
    const { job } = live;
    const key = scopedKey(job);
    if (live.status === 'pending' && this.#endIfDuplicate(job)) return;
    if (key) this.#noteKey(key, job);
    if (isRefused(this.#port, rules.persist)) this.forget(job.id);
    const known = this.#active.get(job.id);
    if (known ? this.#lease.owns(known) : this.#mayWrite(rules)) this.#write(live, rules, known);
  }

  #write(live: LiveJob, rules: Rules, known: JobRecord | undefined): void {
    const { job } = live;
    const { owner } = this.#lease;
    const warn = (reason: string, fix: string): void =>
      this.#port.warn(`job ${quote(job.type)} runs from memory: ${reason}`, fix);
    try {
      const record = updateRecord(this.#port, known ?? createRecord(job, rules, owner), live, rules);
      if (known && fingerprintOf(known) === fingerprintOf(record)) return;
      // In a lock group that this page does not hold, another could take it.
      if (known && lockGroupOf(known) !== lockGroupOf(record)) record.owner = owner;
      if (this.#store.write(`job:${job.id}`, record)) this.#active.set(job.id, record);
      else warn('storage is full', 'Send less, or give jobs an expiresIn');
    } catch {
      warn('its payload cannot be stored', 'Give only JSON, Date, Map, Set, URL and BigInt, without cycles');
    }
  }

  #close(state: Outcome, rules: Rules): void {
    const { job, status } = state;
    const record = this.#active.get(job.id);
    const hasSuccessor = (this.latestWithKeyOf(job) ?? job).id !== job.id;
    const cause = status === 'failed' && !hasSuccessor ? causeOf(state, rules) : 'job';
    if (record && cause !== 'job') {
      this.#active.delete(job.id);
      this.#kept.set(job.id, record);
      if (cause === 'unknown') this.navigation.examine(job.id);
    } else if (record) {
      this.forget(job.id);
    }
    if (status === 'completed' && job.dedupeKey && job.dedupeTtl && this.#mayWrite(rules)) {
      const persist = rules.persist || true;
      this.#store.write(`key:${scopedKey(job)}`, { v: 1, expiresAt: wallClock() + job.dedupeTtl, persist });
    }
  }
}
