import { scopedKey } from '../runtime/dedupe.js';
import type { Job } from '../types/job.js';
import type { Port } from '../types/link.js';
import type { JobRecord } from './records.js';
import type { Store } from './store.js';

const MOST_CUT_OFFS = 3;
/** Makes a record's `order` negative, which puts its job ahead of this page's own. */
const ORDER_SHIFT = 9e15;

const hasSuccessor = (port: Port, stored: Job): unknown =>
  stored.dedupeKey &&
  [...port.unfinished.values()].some(
    ({ job }) => scopedKey(job) === scopedKey(stored) && job.createdAt > stored.createdAt,
  );

/** Queues a stored job that this page has come to own, unless it has that job already. */
export const takeUp = ({ _port: port, _shelf: shelf, _records: records }: Store, record: JobRecord): unknown => {
  const { id, createdAt, pageUrl, origin, ...detail } = record.job;
  if (records.has(id)) return;
  // A newer job with its key has replaced it, unless it had started: then its id may be known to a server.
  if (!record.attempt && hasSuccessor(port, record.job)) return shelf._remove(`job:${id}`);
  if (record.running) record.cutOffs++;
  records.set(id, record);
  port.push(detail, { id, createdAt, pageUrl, origin }, undefined, {
    attempt: record.attempt,
    order: record.order - ORDER_SHIFT,
    refusal: record.cutOffs < MOST_CUT_OFFS ? undefined : 'interrupted',
  });
};
