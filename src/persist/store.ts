import { scopedKey } from '../runtime/dedupe.js';
import type { Job, Requirement } from '../types/job.js';
import type { LiveJob, Port } from '../types/link.js';
import { copyThroughJson, FORMAT, type JobRecord } from './records.js';
import type { Shelf } from './shelf.js';
import type { Tenure } from './tenure.js';

const WEEK = 7 * 24 * 3600 * 1000;
/** How long a navigation may take. No event says that one was called off. */
const LEAVING = 10_000;

export interface Store {
  _port: Port;
  _shelf: Shelf;
  _tenure: Tenure;
  /** The records of this page's unfinished jobs, by id. */
  _records: Map<string, JobRecord>;
  /** When the page last began to leave. */
  _leftAt: number;
}

let lastOrder = 0;

/** Cancels a job whose key has completed on another page. Returns whether it did. */
export const endIfDuplicate = (store: Store, job: Job): unknown => {
  const isDuplicate = job.dedupeKey && store._shelf._read(`key:${scopedKey(job)}`);
  if (isDuplicate) store._port.end(job.id, 'duplicate');
  return isDuplicate;
};

/** Only an outright `false` removes what is stored: a page that has not heard from the consent tool yet must not. */
export const isWithdrawn = (port: Port, persist: unknown): boolean =>
  port.bridge.link.page.requirements.get(persist as string) === false;

/** A state may be heard late, after its job has ended or been forgotten. */
const hasEnded = (port: Port, job: Job): unknown => {
  const state = port.getJobStatus(job.id);
  return !state || state.finishedAt;
};

const createRecord = (store: Store, job: Job, requirements: string[]): JobRecord => {
  lastOrder = Math.max(job.createdAt * 1000, lastOrder + 1);
  return {
    v: FORMAT,
    expiresAt: job.createdAt + (job.expiresIn ?? WEEK),
    owner: store._tenure._owner,
    order: lastOrder,
    attempt: 0,
    cutOffs: 0,
    job: { ...job, payload: copyThroughJson(job.payload), requirements: requirements.concat(job.requirements || []) },
  };
};

/** Makes storage agree with the job's state. */
export const syncJob = (store: Store, { job, status, attempt, finishedAt }: Omit<LiveJob, 'readyAt'>): void => {
  const { _port: port, _shelf: shelf, _records: records } = store;
  const { persist, requirements } = port.rules(job.type);
  const mayWrite = persist === true || port.bridge.getRequirement(persist as Requirement);
  const running = status === 'processing';
  const known = records.get(job.id);
  try {
    if (known && (finishedAt || isWithdrawn(port, persist))) {
      records.delete(job.id);
      // Browsers break off requests as a navigation begins. A job that fails then was cut off, and is the next page's.
      if (status !== 'failed' || Date.now() > store._leftAt + LEAVING) shelf._remove(`job:${job.id}`);
    }
    if (mayWrite && status === 'completed' && job.dedupeKey && job.dedupeTtl) {
      shelf._write(`key:${scopedKey(job)}`, {
        v: FORMAT,
        expiresAt: Date.now() + job.dedupeTtl,
        persist: persist as true,
      });
    }
    if (finishedAt || (!running && endIfDuplicate(store, job)) || !mayWrite) return;
    const isStale = !known || (known.running !== running && store._tenure._owns(known));
    if (isStale && !hasEnded(port, job)) {
      const record = { ...(known || createRecord(store, job, requirements)), attempt, running };
      shelf._write(`job:${job.id}`, record);
      records.set(job.id, record);
    }
  } catch (error) {
    const reason = error instanceof TypeError ? 'its payload is not JSON' : 'storage is full';
    port.warn(`job ${JSON.stringify(job.type)} runs from memory: ${reason}`);
  }
};
