import type { LiveJob, Port } from '../types/link.js';
import type { JobRecord, KeyRecord } from './records.js';
import { takeUp } from './restore.js';
import { openShelf } from './shelf.js';
import { endIfDuplicate, isWithdrawn, type Store, syncJob } from './store.js';
import { sleep, startTenure } from './tenure.js';

/** How long `ready()` waits for stored jobs whose owner may still be alive. */
const RESTORE_WAIT = 200;

const attach = async (port: Port): Promise<void> => {
  const prefix = `nextmq[${port.name}]`;
  const shelf = openShelf(port, prefix);
  const records = new Map<string, JobRecord>();
  const store: Store = { _port: port, _shelf: shelf, _records: records, _tenure: startTenure(prefix), _leftAt: 0 };

  /** Another tab's last writes may arrive after its lock has, so a record can be this page's the moment it is seen. */
  const claim = (record: JobRecord): unknown =>
    store._tenure._owns(record)
      ? takeUp(store, record)
      : store._tenure._inherit(record, () => {
          syncAll();
          port.refresh();
        });

  /** Acts on what storage holds under a name now. */
  const review = (name: string): unknown => {
    const stored = shelf._read(name) as Partial<JobRecord & KeyRecord> | undefined;
    const known = records.get(name.replace('job:', ''));
    if (stored?.job) return port.rules(stored.job.type).persist && claim(stored as JobRecord);
    if (isWithdrawn(port, stored?.persist)) shelf._remove(name);
    // Another page has removed the record: it has cancelled a job that is ours, or finished one that no longer is.
    if (!stored && known && known.expiresAt > Date.now()) {
      port.end(known.job.id, store._tenure._owns(known) ? 'cancelled' : 'duplicate');
    }
  };

  const noteLeaving = (): void => {
    store._leftAt = Date.now();
  };

  const sync = (live: Omit<LiveJob, 'readyAt'>): void => {
    syncJob(store, live);
    // Only while it is needed: old versions of Firefox do not cache a page that has this listener.
    (records.size ? addEventListener : removeEventListener)('beforeunload', noteLeaving);
  };

  const syncAll = (): Promise<unknown> => {
    for (const live of port.unfinished.values()) sync(live);
    return Promise.all(shelf._list().map(review));
  };

  await store._tenure._started;
  // Before anything is attached: this throws if storage is blocked.
  const restored = syncAll();
  port.stored = records;
  port.mayStart = (job) =>
    !endIfDuplicate(store, job) && (!records.has(job.id) || !!store._tenure._owns(records.get(job.id) as JobRecord));
  port.subscribe([sync], true);
  port.watchers.add((change, key) => {
    if (change !== 'requirement' || [...port.routes.values()].some((route) => route.persist === key)) syncAll();
  });
  addEventListener('storage', (event) => {
    const name = shelf._measure(event.key || '');
    if (name) review(name);
  });
  addEventListener('pagehide', () => {
    noteLeaving();
    store._tenure._end();
  });
  addEventListener('pageshow', (event) => {
    if (event.persisted) {
      store._tenure = startTenure(prefix);
      for (const id of records.keys()) review(`job:${id}`);
      syncAll();
    }
  });
  await Promise.race([restored, sleep(RESTORE_WAIT)]);
};

/** Keeps the jobs of `persist` routes in storage until they end, and takes up those that other pages left. */
export default (port: Port): Promise<void> =>
  attach(port).catch(() => port.warn('jobs run from memory: no storage or no Web Locks'));
