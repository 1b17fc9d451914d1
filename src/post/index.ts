/** Stands in for the handler of `post` routes: sends their jobs in batches, and at once when the page goes. */
import { onFreeze } from '../support/clock.js';
import { getOrCreate } from '../support/maps.js';
import type { Listener } from '../types/link.js';
import type { Chunk } from '../types/port.js';
import { write } from './letter.js';
import { Outbox } from './outbox.js';
import { beforeUnheardExit } from './unheard-exit.js';

const post: Chunk = (port) => {
  const outboxes = new Map<string, Outbox>();
  const outboxOf = (url: string): Outbox => getOrCreate(outboxes, url, () => new Outbox(port, url));
  let isRushing = false;
  let hasLeft = false;

  function rush(): void {
    isRushing = true;
    port.flush();
    isRushing = false;
    for (const outbox of outboxes.values()) outbox.pump(true);
  }

  /** A page that has left gets no further task, but other listeners of that event may still send jobs. */
  const lateJobs: [Listener] = [
    ({ status, error }) => {
      if (status === 'pending' && !error) queueMicrotask(rush);
    },
  ];

  function setHasLeft(value: boolean): void {
    hasLeft = value;
    port.subscribe(lateJobs, value);
    if (value) rush();
  }

  port.carrier = {
    visit: (line, now) => (isRushing ? outboxOf(line.url).rush(line, now) : outboxOf(line.url).visit(line, now)),
    send: (parcel) =>
      new Promise((resolve, reject) => {
        const outbox = outboxOf(parcel.rules.post as string);
        const isFirst = outbox.letters.push({ parcel, ...write(parcel), resolve, reject }) === 1;
        // For jobs that a middleware has kept until after their batch's visit.
        if (isFirst && hasLeft) queueMicrotask(() => outbox.pump(true));
        else if (isFirst) setTimeout(() => outbox.pump(false));
      }),
  };

  onFreeze(
    () => setHasLeft(true),
    () => setHasLeft(false),
  );
  beforeUnheardExit(rush);
  document.addEventListener('visibilitychange', () => {
    if (document.hidden) rush();
  });
  addEventListener('online', () => {
    for (const outbox of outboxes.values()) outbox.networkIsBack();
    port.wake();
  });
};

export default post;
