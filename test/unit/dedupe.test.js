import { expect, test } from 'vitest';
import { advance, deferred, earlyPage, readyPage, settle } from '../support/page.js';

test('a key alone means once per page', async () => {
  const { mq, ran } = await readyPage();
  mq.enqueue('job', 1, { dedupeKey: 'order' });
  await advance(1e9);
  expect(mq.enqueue('job', 2, { dedupeKey: 'order' })).toBeNull();
  expect(mq.enqueue('another type', 3, { dedupeKey: 'order' })).toBeNull();
  await settle();
  expect(ran).toEqual([1]);
});

test('delay with dedupeTtl 0 is a search box that works more than once', async () => {
  const { mq, ran } = await readyPage();
  for (const word of ['tea', 'mug']) {
    for (const end of [1, 2, 3]) {
      mq.enqueue('job', word.slice(0, end), { dedupeKey: 'search', delay: 300, dedupeTtl: 0 });
      await advance(299);
    }
    await advance(1);
  }
  expect(ran).toEqual(['tea', 'mug']);
});

test('dedupeTtl is a throttle, and the earlier job’s counts', async () => {
  const { mq, ran } = await readyPage();
  mq.enqueue('job', 1, { dedupeKey: 'scroll', dedupeTtl: 1000 });
  await advance(999);
  mq.enqueue('job', 2, { dedupeKey: 'scroll', dedupeTtl: 0 });
  await advance(1);
  mq.enqueue('job', 3, { dedupeKey: 'scroll' });
  await settle();
  expect(ran).toEqual([1, 3]);
});

test.each([
  [undefined, []],
  [0, [2]],
])('while a job with dedupeTtl %s runs, its successor gives %j', async (dedupeTtl, expected) => {
  const { mq, ran } = await readyPage();
  const running = deferred();
  mq.on('slow', () => running.promise);
  mq.enqueue('slow', 1, { dedupeKey: 'key', dedupeTtl });
  await settle();
  mq.enqueue('job', 2, { dedupeKey: 'key' });
  running.resolve();
  await settle();
  expect(ran).toEqual(expected);
});

test('a failed or cancelled job frees its key', async () => {
  const { mq, ran } = await readyPage();
  mq.on('broken', () => Promise.reject(new Error('no')));
  mq.enqueue('broken', 1, { dedupeKey: 'a' });
  mq.cancel(mq.enqueue('job', 2, { dedupeKey: 'b' }));
  await settle();
  for (const dedupeKey of 'ab') mq.enqueue('job', dedupeKey, { dedupeKey });
  await settle();
  expect(ran).toEqual(['a', 'b']);
});

test.each([earlyPage, readyPage])('five jobs with one key, each awaited, all settle (%#)', async (open) => {
  const { mq, arrive } = await open();
  mq.on('echo', (job) => job.payload);
  const results = Promise.allSettled([1, 2, 3, 4, 5].map((n) => mq.result(mq.enqueue('echo', n, { dedupeKey: 'k' }))));
  await arrive();
  const outcomes = (await results).map((outcome) => outcome.value ?? outcome.reason.code);
  expect(outcomes).toEqual(['replaced', 'replaced', 'replaced', 'replaced', 5]);
});

test('a subscriber that answers a replacement with the same key leaves one job', async () => {
  const { mq, ran } = await readyPage();
  const stop = mq.subscribe((state) => {
    if (state.error?.code !== 'replaced') return;
    stop();
    mq.enqueue('job', 3, { dedupeKey: 'key' });
  });
  for (const n of [1, 2]) mq.enqueue('job', n, { dedupeKey: 'key' });
  await settle();
  expect(ran).toEqual([3]);
});

test('the last 100,000 keys and 1,000 finished jobs are remembered', async () => {
  const { mq, queue, status } = await readyPage({ maxPending: 200_000 });
  const ids = Array.from({ length: 100_001 }, (_, n) => mq.enqueue('job', null, { dedupeKey: n }));
  await queue.idle();
  expect([status(ids.at(-1001)), status(ids.at(-1000))]).toEqual([undefined, 'completed']);
  expect(mq.enqueue('job', null, { dedupeKey: 1 })).toBeNull();
  expect(mq.enqueue('job', null, { dedupeKey: 0 })).not.toBeNull();
});

test('a job that got a successor while it ran is replaced instead of retried', async () => {
  const { mq, code, ran, record } = await readyPage({ handlers: { search: { retries: 1 } } });
  const request = deferred();
  mq.on('search', (job) => (job.payload === 'stale' ? request.promise : record(job)));
  const stale = mq.enqueue('search', 'stale', { dedupeKey: 'box', dedupeTtl: 0 });
  await settle();
  mq.enqueue('search', 'fresh', { dedupeKey: 'box', dedupeTtl: 0 });
  request.reject(new Error('503'));
  await advance(5000);
  expect([code(stale), ran]).toEqual(['replaced', ['fresh']]);
});
