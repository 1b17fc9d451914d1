import { expect, test, vi } from 'vitest';
import { advance, readyPage, settle } from '../support/page.js';

/** One job waits for its batch, and the queue has gone back to sleep. */
async function waitingBatch() {
  const page = await readyPage({ handlers: { tap: { post: '/collect', batch: { size: 3, wait: 5000 } } } });
  const fetch = vi.fn(async () => new Response());
  vi.stubGlobal('fetch', fetch);
  page.mq.enqueue('tap');
  await advance(100);
  return { ...page, fetch };
}

test('a job that only joins a waiting batch sets no timer, and the one that fills it sends it at once', async () => {
  const { mq, fetch } = await waitingBatch();
  const setTimer = vi.spyOn(globalThis, 'setTimeout');
  mq.enqueue('tap');
  await settle();
  expect([setTimer.mock.calls, fetch.mock.calls]).toEqual([[], []]);
  mq.enqueue('tap');
  await settle();
  expect(JSON.parse(fetch.mock.calls[0][1].body)).toHaveLength(3);
});

test('a job that joins a waiting batch still expires on time', async () => {
  const { mq, code } = await waitingBatch();
  const id = mq.enqueue('tap', null, { expiresIn: 100 });
  await advance(101);
  expect(code(id)).toBe('expired');
});
