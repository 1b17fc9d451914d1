import { expect, test, vi } from 'vitest';
import { advance, deferred, earlyPage, never, readyPage, settle } from '../support/page.js';

test('subscribers hear each status and progress, as snapshots', async () => {
  const { mq } = await readyPage();
  const heard = [];
  mq.subscribe((state) => heard.push(state));
  mq.on('upload', (_, { progress }) => {
    progress(0.5);
    return 'done';
  });
  const id = mq.enqueue('upload');
  expect(await mq.result(id)).toBe('done');
  expect(heard.map(({ status, progress }) => [status, progress])).toEqual([
    ['pending', undefined],
    ['processing', undefined],
    ['processing', 0.5],
    ['completed', 0.5],
  ]);
  expect(heard.at(-1)).toEqual({
    job: expect.objectContaining({ id }),
    status: 'completed',
    attempt: 1,
    result: 'done',
    progress: 0.5,
    waitingFor: [],
    startedAt: Date.now(),
    finishedAt: Date.now(),
  });
});

test('all subscribers hear the same order when one of them cancels', async () => {
  const { mq } = await readyPage();
  const heard = [];
  mq.subscribe((state) => mq.cancel(state.job.id));
  mq.subscribe((state) => heard.push(state.status));
  mq.enqueue('job');
  await settle();
  expect(heard).toEqual(['pending', 'cancelled']);
});

test('a subscriber or predicate that throws stops nothing', async () => {
  const { mq, ran, logs } = await readyPage();
  const later = vi.fn();
  mq.subscribe(() => JSON.parse('{'));
  mq.subscribe(later);
  mq.enqueue('job', { keep: true });
  mq.enqueue('job', null);
  mq.enqueue('job', { keep: false });
  mq.cancel((job) => !job.payload.keep);
  await settle();
  expect(ran).toEqual([{ keep: true }, null]);
  expect(later).toHaveBeenCalledTimes(8);
  expect(logs.every((line) => line.startsWith('[nextmq] '))).toBe(true);
});

test('result rejects with unknown-job for an id that it does not know', async () => {
  const { mq } = await readyPage();
  for (const id of ['other', null]) await expect(mq.result(id)).rejects.toMatchObject({ code: 'unknown-job' });
});

test('only a job’s whole id finds it', async () => {
  const { mq } = await readyPage();
  const id = mq.enqueue('job', 1, { requirements: 'never' });
  const serial = Number.parseInt(id, 10);
  for (const other of [serial, `${serial}`, `${serial}.elsewhere`, `${id}-1`, Symbol(), Object.create(null)]) {
    mq.cancel(other);
    expect(mq.getJobStatus(other)).toBe(null);
  }
  expect(mq.getJobStatus(id).status).toBe('pending');
});

test('retry leaves a job alone that has not ended', async () => {
  const { mq } = await readyPage();
  const queue = await mq.ready();
  expect(queue.retry(mq.enqueue('job', 1, { requirements: 'never' }))).toBe(null);
  expect(queue.inspect().jobs).toHaveLength(1);
});

test('cancelling a running job aborts its signal, frees the slot, and ignores its late result', async () => {
  const { mq, ran } = await readyPage();
  const late = deferred();
  let context;
  mq.on('slow', (_, given) => {
    context = given;
    return late.promise;
  });
  const id = mq.enqueue('slow');
  mq.enqueue('job', 'next');
  await settle();
  mq.cancel(id);
  expect(context.signal.reason.code).toBe('cancelled');
  late.resolve('late');
  context.progress(1);
  await settle();
  expect(mq.getJobStatus(id)).toMatchObject({ status: 'cancelled', result: undefined, progress: undefined });
  expect(ran).toEqual(['next']);
});

test('cancelling a finished job changes nothing', async () => {
  const { mq, status } = await readyPage();
  const id = mq.enqueue('job');
  await settle();
  mq.cancel(id);
  expect(status(id)).toBe('completed');
});

test('after reset no earlier job runs, and old keys block nothing', async () => {
  const { mq, ran, status } = await readyPage();
  mq.on('hang', never);
  const done = mq.enqueue('job', 'first user', { dedupeKey: 'welcome' });
  const unfinished = [mq.enqueue('hang'), mq.enqueue('job', 'saved', { requirements: 'signed-in' })];
  const outcomes = Promise.allSettled(unfinished.map((id) => mq.result(id)));
  await settle();
  mq.reset();
  mq.setRequirement('signed-in', true);
  mq.enqueue('job', 'second user', { dedupeKey: 'welcome' });
  await settle();
  expect(ran).toEqual(['first user', 'second user']);
  expect((await outcomes).map(({ reason }) => reason.code)).toEqual(['cancelled', 'cancelled']);
  expect([done, ...unfinished].map(status)).toEqual([undefined, undefined, undefined]);
});

test('reset removes this instance’s stored records at once, and nothing else', async () => {
  const { mq } = await earlyPage();
  for (const key of ['nextmq[nextmq]job:1', 'nextmq[other]job:1', 'theme']) localStorage.setItem(key, '{}');
  mq.reset();
  expect(Object.keys(localStorage).sort()).toEqual(['nextmq[other]job:1', 'theme']);
});

test('pause holds jobs until resume, also those from before ready()', async () => {
  const { mq, ran, record, arrive, waitingFor } = await earlyPage();
  mq.on('job', record);
  const id = mq.enqueue('job', 1);
  mq.ready().then((queue) => queue.pause());
  const queue = await arrive();
  await queue.idle();
  expect([ran, waitingFor(id)]).toEqual([[], ['paused']]);
  queue.resume();
  await queue.idle();
  expect(ran).toEqual([1]);
});

test('promote skips the delay, never a requirement', async () => {
  const { mq, queue, ran, waitingFor } = await readyPage();
  const held = mq.enqueue('job', 'held', { delay: 9000, requirements: 'consent' });
  queue.promote(held);
  queue.promote(mq.enqueue('job', 'free', { delay: 9000 }));
  await settle();
  expect([ran, waitingFor(held)]).toEqual([['free'], ['requirement:consent']]);
});

test('retry adds a failed or cancelled job again as a new job, and no other', async () => {
  const { mq, queue, ran, status } = await readyPage();
  const cancelled = mq.enqueue('job', 1);
  mq.cancel(cancelled);
  const again = queue.retry(cancelled);
  expect(queue.retry(again)).toBeNull();
  await settle();
  expect([status(cancelled), status(again), ran]).toEqual(['cancelled', 'completed', [1]]);
  const malformed = mq.push({ type: 'job', requirements: 7 });
  for (const id of [again, malformed, 'other']) expect(queue.retry(id)).toBeNull();
});

test('idle waits for running and runnable jobs, not for held ones', async () => {
  const { mq, queue } = await readyPage();
  const isIdle = vi.fn();
  mq.on('slow', () => new Promise((resolve) => setTimeout(resolve, 100)));
  for (const options of [{}, {}, { requirements: 'consent' }, { delay: 9000 }]) mq.enqueue('slow', null, options);
  queue.idle().then(isIdle);
  await advance(199);
  expect(isIdle).not.toHaveBeenCalled();
  await advance(1);
  expect(isIdle).toHaveBeenCalled();
});

test('a call with the wrong arguments is reported and changes nothing', async () => {
  const { mq, ran, logs } = await readyPage();
  mq.on(() => {});
  mq.on('job', '/handler.js');
  mq.use(null);
  mq.subscribe();
  mq.configure(null);
  mq.enqueue('job', 1);
  await settle();
  expect(ran).toEqual([1]);
  expect(logs).toHaveLength(5);
});
