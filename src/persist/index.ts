/** Keeps the jobs of `persist` routes in storage until they end, and takes up those that other pages left. */
import { onFreeze } from '../support/clock.js';
import type { Chunk, Port } from '../types/port.js';
import { Claims } from './claims.js';
import { isRefused } from './describe-job.js';
import { Keeper } from './keeper.js';
import { Shelf } from './shelf.js';
import { Tenure } from './tenure.js';

/** How long jobs and `ready()` wait for stored jobs whose owner may still be alive. */
const RESTORE_WAIT = 200;

function isAvailable(): boolean {
  try {
    // A damaged profile gives out the storage, and throws only when that is used.
    localStorage.getItem('');
    return !!navigator.locks;
  } catch {
    return false;
  }
}

function attach(port: Port): Promise<void> | undefined {
  const shelf = new Shelf(port);
  const keeper = new Keeper(port, shelf);
  const claims = new Claims(port, shelf, keeper);
  const syncAll = (): void => port.sweep(keeper, keeper.syncAll());

  port.stored = keeper.records;
  port.mayStart = (job) => keeper.mayStart(job);
  port.subscribe([keeper.sync], true);

  port.watchers.add((...[change, key]) => {
    const isPersistRule = change === 'requirement' && [...port.routes.values()].some(({ persist }) => persist === key);
    if (change === 'retry' && key) keeper.forget(key);
    if (change === 'reset') keeper.latest.clear();
    if (change === 'settings' || isPersistRule || (change === 'requirement' && keeper.records.size)) syncAll();
    if (change === 'requirement' && isRefused(port, key)) keeper.syncLeftOver();
    if (isPersistRule && isRefused(port, key)) claims.withdraw();
    claims.reconsider();
  });

  addEventListener('storage', ({ key, storageArea }) => {
    if (storageArea !== localStorage) return;
    if (key === null) {
      // `clear()` says nothing about any job, so they are stored again.
      shelf.forgetSizes();
      keeper.records.clear();
      syncAll();
    } else if (key.startsWith(shelf.prefix)) claims.review(key.slice(shelf.prefix.length));
    else if (key.startsWith('nextmq[')) shelf.measure(key);
  });

  onFreeze(
    (event) => {
      keeper.departure.note(event);
      port.flush();
      keeper.tenure.end();
    },
    () => {
      if (!keeper.tenure.hasEnded) return;
      keeper.tenure = new Tenure(shelf.prefix);
      claims.reviewAll();
    },
  );

  syncAll();
  const lots = claims.reviewAll();
  if (!lots.length) return undefined;
  return new Promise((resolve) => {
    const done = (): void => resolve();
    Promise.all(lots).then(done);
    setTimeout(done, RESTORE_WAIT);
    addEventListener('pagehide', done, { once: true });
  });
}

const storage: Chunk = (port) => {
  if (!isAvailable()) port.warn('jobs run from memory: no storage or no Web Locks', 'Use HTTPS, and allow storage');
  // What is stored by a page that nobody ever sees would be run by another.
  else if (document.prerendering) document.addEventListener('prerenderingchange', () => attach(port), { once: true });
  else return attach(port);
  return undefined;
};

export default storage;
