import type { JobRecord } from './records.js';

/** A page that has just opened takes jobs over at once; older tabs let this long pass, so that the next page wins. */
const GRACE = 1000;

export const sleep = (ms: number): Promise<void> => new Promise((resolve) => setTimeout(resolve, ms));

/**
 * A page's time between `pageshow` and `pagehide`. It holds a lock in its own name, which keeps its jobs its own.
 * When that lock comes free, each type of its jobs goes to whoever gets that type's lock, until that page goes too.
 */
export interface Tenure {
  _owner: string;
  /** Resolves once this page holds its own lock. */
  _started: Promise<unknown>;
  /** Whether the job is this page's to run. */
  _owns(record: JobRecord): unknown;
  /** Waits for the jobs that have this one's owner and type, and calls `take` once they are this page's. */
  _inherit(record: JobRecord, take: () => void): Promise<void>;
  _end(): void;
}

const lotOf = (record: JobRecord): string => `${record.owner} ${record.job.type}`;

export const startTenure = (prefix: string): Tenure => {
  const owner = Math.random().toString(36).slice(2);
  const startedAt = Date.now();
  const controller = new AbortController();
  const { signal } = controller;
  /** The lots that this page has asked for, and whether it has them. */
  const lots = new Map<string, boolean>();

  const hold = (name: string): Promise<void> =>
    new Promise((resolve, reject) =>
      navigator.locks
        .request(prefix + name, { signal }, () => {
          resolve();
          return signal.aborted || new Promise((release) => signal.addEventListener('abort', release));
        })
        .catch(reject),
    );

  return {
    _owner: owner,
    _started: hold(owner),
    _owns: (record) => !signal.aborted && (record.owner === owner || lots.get(lotOf(record))),
    _inherit: async (record, take) => {
      if (lots.has(lotOf(record))) return;
      lots.set(lotOf(record), false);
      try {
        await navigator.locks.request(prefix + record.owner, { signal }, () => {});
        if (Date.now() - startedAt > GRACE) await sleep(GRACE);
        await hold(lotOf(record));
        lots.set(lotOf(record), true);
        take();
      } catch {
        // The tenure ended first.
      }
    },
    _end: () => controller.abort(),
  };
};
