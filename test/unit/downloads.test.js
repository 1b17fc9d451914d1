import { expect, test, vi } from 'vitest';
import { advance, deferred, never, readyPage, settle } from '../support/page.js';

/** Routes whose downloads the test finishes. */
async function pageWith(...types) {
  const page = await readyPage();
  const loads = {};
  const finish = {};
  for (const type of types) {
    const download = deferred();
    loads[type] = vi.fn(() => download.promise);
    finish[type] = () => download.resolve({ default: page.record });
    page.mq.configure({ handlers: { [type]: { load: loads[type] } } });
  }
  return { ...page, loads, finish };
}

test('modules download side by side, once each, and the jobs still run in order', async () => {
  const { mq, ran, loads, finish, waitingFor } = await pageWith('a', 'b', 'unused');
  const [first] = ['a', 'b', 'a'].map((type, index) => mq.enqueue(type, index));
  await settle();
  finish.b();
  await settle();
  expect([ran, waitingFor(first)]).toEqual([[], ['handler']]);
  finish.a();
  await settle();
  expect(ran).toEqual([0, 1, 2]);
  expect(Object.values(loads).map((load) => load.mock.calls.length)).toEqual([1, 1, 0]);
  expect(vi.getTimerCount()).toBe(0);
});

test('others overtake a slow download after two seconds, and its jobs are kept', async () => {
  const { mq, ran, finish } = await pageWith('slow');
  mq.enqueue('slow', 'slow');
  mq.enqueue('job', 'quick');
  await advance(1999);
  expect(ran).toEqual([]);
  await advance(1);
  expect(ran).toEqual(['quick']);
  await advance(27_000);
  finish.slow();
  await settle();
  expect(ran).toEqual(['quick', 'slow']);
});

test('a download that never ends fails its jobs after 30 seconds', async () => {
  const { mq, status, code } = await readyPage({ handlers: { stuck: { load: never } } });
  const id = mq.enqueue('stuck');
  await advance(29_999);
  expect(status(id)).toBe('pending');
  await advance(1);
  expect(code(id)).toBe('load-failed');
});

test('a failing module is tried three times while others go on, and a later job tries afresh', async () => {
  const { mq, ran, record, loads, code, logs } = await pageWith('broken');
  loads.broken.mockRejectedValue(new Error('404'));
  const ids = [mq.enqueue('broken', 1), mq.enqueue('broken', 2)];
  mq.enqueue('job', 'sound');
  await settle();
  expect(ran).toEqual(['sound']);
  await advance(3000);
  expect(ids.map(code)).toEqual(['load-failed', 'load-failed']);
  expect(loads.broken).toHaveBeenCalledTimes(3);
  expect(logs).toEqual(ids.map(() => expect.stringMatching(/job "broken" failed: .*404/s)));
  loads.broken.mockResolvedValue({ default: record });
  await mq.result(mq.enqueue('broken', 3));
  expect(ran).toEqual(['sound', 3]);
});

test('a failure during its delay does not count against a job', async () => {
  const { mq, ran, record, loads } = await pageWith('flaky');
  loads.flaky.mockRejectedValue(new Error('503'));
  mq.enqueue('flaky', 1, { delay: 60_000 });
  await advance(59_000);
  expect(loads.flaky).toHaveBeenCalledTimes(3);
  loads.flaky.mockResolvedValue({ default: record });
  await advance(1000);
  expect(ran).toEqual([1]);
});

test('offline, a download waits for the network', async () => {
  const { mq, ran, record, loads } = await pageWith('remote');
  const onLine = vi.spyOn(navigator, 'onLine', 'get').mockReturnValue(false);
  loads.remote.mockRejectedValue(new Error('offline'));
  mq.enqueue('remote', 1);
  await advance(600_000);
  expect(loads.remote).toHaveBeenCalledTimes(1);
  loads.remote.mockResolvedValue({ default: record });
  onLine.mockReturnValue(true);
  dispatchEvent(new Event('online'));
  await settle();
  expect(ran).toEqual([1]);
});

test('consent that is revoked during the download keeps the handler from being called', async () => {
  const { mq, ran, finish } = await pageWith('track');
  mq.setRequirement('consent', true);
  mq.enqueue('track', 1, { requirements: 'consent' });
  await settle();
  mq.setRequirement('consent', false);
  finish.track();
  await advance(5000);
  expect(ran).toEqual([]);
});

test('a module without a default export fails its jobs at once, and says so', async () => {
  const { mq } = await readyPage({ handlers: { odd: { load: async () => ({ handler() {} }) } } });
  await expect(mq.result(mq.enqueue('odd'))).rejects.toMatchObject({
    code: 'load-failed',
    message: expect.stringContaining('no default export'),
  });
});
