import { scopedKey } from '../support/keys.js';
import { RecentMap } from '../support/maps.js';
import { quote } from '../support/messages.js';
import { wallClock } from '../support/wall-clock.js';
import type { Job, JobState, QueueError } from '../types/job.js';
import type { LiveJob, Port, Rules } from '../types/port.js';
import { Departure } from './departure.js';
import { createRecord, gistOf, isRefused, updateRecord } from './describe-job.js';
import { type JobRecord, lotOf } from './records.js';
import type { Shelf } from './shelf.js';
import { Tenure } from './tenure.js';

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

/** Makes storage agree with this page's jobs. */
export class Keeper {
  tenure: Tenure;
  /** The records of this page's unfinished jobs, by id. */
  readonly records = new Map<string, JobRecord>();
  /** The records of jobs that have failed here and are left to the next page, by id. */
  readonly leftOver = new Map<string, JobRecord>();
  /** The latest job that this page has had under each dedupe key. */
  readonly latest = new RecentMap<string, Job>();
  readonly departure: Departure;
  readonly #port: Port;
  readonly #shelf: Shelf;

  constructor(port: Port, shelf: Shelf) {
    this.#port = port;
    this.#shelf = shelf;
    this.tenure = new Tenure(shelf.prefix);
    this.departure = new Departure(port.now, (id) => this.forget(id));
  }

  /** A state may be heard late, so one that is not final is looked up again. */
  readonly sync = (state: Outcome): void => {
    const hadRecords = this.records.size > 0;
    const rules = this.#port.rules(state.job.type);
    const live = state.finishedAt === undefined ? this.#port.find(state.job.id) : undefined;
    if (state.finishedAt !== undefined) this.#close(state, rules);
    else if (live && live.finishedAt === undefined) this.#keep(live, rules);
    if (hadRecords || this.records.size) this.departure.watch(this.records.size > 0);
  };

  *syncAll(): Generator<void> {
    for (const live of this.#port.unfinished.values()) yield this.sync(live);
  }

  /** Applies this page's refusals to the records that are left over. */
  syncLeftOver(): void {
    for (const [id, known] of this.leftOver) {
      const rules = this.#port.rules(known.job.type);
      const record = {
        ...updateRecord(this.#port, known, { ...known, status: 'failed' }, rules),
        owner: this.tenure.owner,
      };
      if (isRefused(this.#port, rules.persist) || (record.refusals && record.ifRefused)) this.forget(id);
      else if (record.refusals && this.#shelf.read(`job:${id}`)) this.#shelf.write(`job:${id}`, record);
    }
  }

  /** A page that is leaving may still post its jobs: the next page sends them again under the same ids. */
  mayStart(job: Job): boolean {
    if (this.#endIfDuplicate(job)) return false;
    const record = this.records.get(job.id);
    return !record || (this.tenure.owns(record) && (!this.tenure.hasEnded || !!this.#port.rules(job.type).post));
  }

  forget(id: string): void {
    if (this.records.delete(id) || this.leftOver.delete(id)) this.#shelf.remove(`job:${id}`);
  }

  #mayWrite({ persist }: Rules): boolean {
    return typeof persist === 'string' ? this.#port.bridge.getRequirement(persist) : persist;
  }

  /** Cancels a job whose key has completed on another page, and says whether it did. */
  #endIfDuplicate(job: Job): boolean {
    const isDuplicate = !!job.dedupeKey && !!this.#shelf.read(`key:${scopedKey(job)}`);
    if (isDuplicate) this.#port.end(job.id, 'duplicate');
    return isDuplicate;
  }

  #noteKey(key: string, job: Job): void {
    const earlier = this.latest.get(key);
    if (earlier && earlier.createdAt > job.createdAt) return;
    if (earlier && this.leftOver.has(earlier.id)) this.forget(earlier.id);
    this.latest.remember(key, job);
  }

  #keep(live: LiveJob, rules: Rules): void {
    const { job } = live;
    const key = scopedKey(job);
    if (live.status === 'pending' && this.#endIfDuplicate(job)) return;
    if (key) this.#noteKey(key, job);
    if (isRefused(this.#port, rules.persist)) this.forget(job.id);
    const known = this.records.get(job.id);
    if (known ? this.tenure.owns(known) : this.#mayWrite(rules)) this.#write(live, rules, known);
  }

  #write(live: LiveJob, rules: Rules, known: JobRecord | undefined): void {
    const { job } = live;
    const { owner } = this.tenure;
    const warn = (reason: string, fix: string): void =>
      this.#port.warn(`job ${quote(job.type)} runs from memory: ${reason}`, fix);
    try {
      const record = updateRecord(this.#port, known ?? createRecord(job, rules, owner), live, rules);
      if (known && gistOf(known) === gistOf(record)) return;
      // In a lot that this page does not hold, another could take it.
      if (known && lotOf(known) !== lotOf(record)) record.owner = owner;
      if (this.#shelf.write(`job:${job.id}`, record)) this.records.set(job.id, record);
      else warn('storage is full', 'Send less, or give jobs an expiresIn');
    } catch {
      warn('its payload cannot be stored', 'Give only JSON, Date, Map, Set, URL and BigInt, without cycles');
    }
  }

  #close(state: Outcome, rules: Rules): void {
    const { job, status } = state;
    const record = this.records.get(job.id);
    const hasSuccessor = (this.latest.get(scopedKey(job) ?? '') ?? job).id !== job.id;
    const cause = status === 'failed' && !hasSuccessor ? causeOf(state, rules) : 'job';
    if (record && cause !== 'job') {
      this.records.delete(job.id);
      this.leftOver.set(job.id, record);
      if (cause === 'unknown') this.departure.examine(job.id);
    } else if (record) {
      this.forget(job.id);
    }
    if (status === 'completed' && job.dedupeKey && job.dedupeTtl && this.#mayWrite(rules)) {
      const persist = rules.persist || true;
      this.#shelf.write(`key:${scopedKey(job)}`, { v: 1, expiresAt: wallClock() + job.dedupeTtl, persist });
    }
  }
}
