import { scopedKey } from '../runtime/dedupe.js';
import type { JobRecord } from './records.js';
import type { Store } from './store.js';
import { lotOf } from './tenure.js';

const MOST_CUT_OFFS = 3;
/** Makes a record's `order` negative, which puts its job ahead of this page's own. */
const ORDER_SHIFT = 9e15;

/** Queues the stored jobs of a lot that this page has come to own, apart from those that it has already. */
const takeUp = ({ _port: port, _shelf: shelf, _records: records }: Store, lot: string): void => {
  const successors = new Map([...port.unfinished.values()].map(({ job }) => [scopedKey(job), job.createdAt]));
  for (const name of shelf._list()) {
    const record = shelf._read(name) as JobRecord | undefined;
    if (record?.job && lotOf(record) === lot && !port.unfinished.has(record.job.id)) {
      const { id, createdAt, pageUrl, origin, ...detail } = record.job;
      // A newer job with its key has replaced it, unless it had started: then its id may be known to a server.
      if (detail.dedupeKey && !record.attempt && (successors.get(scopedKey(record.job)) as number) > createdAt) {
        shelf._remove(name);
        continue;
      }
      if (record.running) record.cutOffs++;
      records.set(id, record);
      port.push(
        detail,
        { id, createdAt, pageUrl, origin },
        {
          attempt: record.attempt,
          order: record.order - ORDER_SHIFT,
          refusal: record.cutOffs < MOST_CUT_OFFS ? undefined : 'interrupted',
        },
      );
    }
  }
  port.refresh();
};

/** If this page has a `persist` route for the job, waits in line to take it over. */
export const watch = (store: Store, record: JobRecord): unknown =>
  store._port.rules(record.job.type).persist && store._tenure._inherit(record, () => takeUp(store, lotOf(record)));
