/** Stands in for the handler of `post` routes: sends their jobs in batches, and at once when the page goes. */
import { onFreeze } from '../support/clock.js';
import { getOrCreate } from '../support/maps.js';
import type { Listener } from '../types/link.js';
import type { Chunk } from '../types/port.js';
import { Outbox } from './outbox.js';
import { serialize } from './serialized-job.js';
import { beforeUnheardExit } from './unheard-exit.js';

const post: Chunk = (port) => {
  const outboxes = new Map<string, Outbox>();
  const outboxOf = (url: string): Outbox => getOrCreate(outboxes, url, () => new Outbox(port, url));
  let isFlushing = false;
  let hasLeft = false;

  function flushOnExit(): void {
    isFlushing = true;
    port.flush();
    isFlushing = false;
    for (const outbox of outboxes.values()) outbox.sendStarted(true);
  }

  /** A page that has left gets no further task, but other listeners of that event may still send jobs. */
  const lateJobs: [Listener] = [
    ({ status, error }) => {
      if (status === 'pending' && !error) queueMicrotask(flushOnExit);
    },
  ];

  function setHasLeft(value: boolean): void {
    hasLeft = value;
    port.subscribe(lateJobs, value);
    if (value) flushOnExit();
  }

  port.carrier = {
    visit: (queue, now) =>
      isFlushing ? outboxOf(queue.url).flushOnExit(queue, now) : outboxOf(queue.url).visit(queue, now),
    send: (attempt) =>
      new Promise((resolve, reject) => {
        const outbox = outboxOf(attempt.rules.post as string);
        const isFirst = outbox.jobs.push({ attempt, ...serialize(attempt), resolve, reject }) === 1;
        // For jobs that a middleware has kept until after their batch's visit.
        if (isFirst && hasLeft) queueMicrotask(() => outbox.sendStarted(true));
        else if (isFirst) setTimeout(() => outbox.sendStarted(false));
      }),
  };

  onFreeze(
    () => setHasLeft(true),
    () => setHasLeft(false),
  );
  beforeUnheardExit(flushOnExit);
  document.addEventListener('visibilitychange', () => {
    if (document.hidden) flushOnExit();
  });
  addEventListener('online', () => {
    for (const outbox of outboxes.values()) outbox.networkIsBack();
    port.wake();
  });
};

export default post;
