import { expect, test } from 'vitest';
import { advance, earlyPage, readyPage } from '../support/page.js';

async function watch(pattern, eventName) {
  const { watchJobs } = await import('../../src/core/watch-jobs.ts');
  const list = watchJobs(pattern, eventName);
  const heard = [];
  const stop = list.subscribe((jobs) => heard.push(jobs));
  return { list, heard, stop, last: (field) => heard.at(-1).map((state) => state[field] ?? state.job[field]) };
}

test('it lists unfinished jobs by their type or their original’s, oldest first, until its undo', async () => {
  const { mq } = await readyPage({ handlers: { 'note.copied': { copyTo: 'own' }, '*': { requirements: 'c' } } });
  const { heard, last, stop } = await watch('note.*');
  expect(heard).toEqual([[]]);
  const [first] = ['note.a', 'other', 'note.copied', 'note.b'].map((type) => mq.enqueue(type));
  await advance(10);
  expect([heard.length, last('type')]).toEqual([2, ['note.a', 'own.note.copied', 'note.b']]);
  mq.cancel(first);
  await advance(10);
  expect(last('type')).toEqual(['own.note.copied', 'note.b']);
  stop();
  mq.reset();
  await advance(10);
  expect(heard).toHaveLength(3);
});

test('it tells of each change of waitingFor', async () => {
  const { mq, queue } = await readyPage();
  const { heard } = await watch('job');
  mq.enqueue('job', 1, { delay: 100, requirements: ['a', 'b'] });
  const nothing = () => {};
  for (const change of [nothing, () => advance(100), () => mq.setRequirement('a', true), queue.pause]) {
    await change();
    await advance(10);
  }
  expect(heard.slice(1).map(([state]) => state.waitingFor.join())).toEqual([
    'delay,requirement:a,requirement:b',
    'requirement:a,requirement:b',
    'requirement:b',
    'requirement:b,paused',
  ]);
});

test.each([true, false])('get() is current, and the same until something changes; subscribed: %s', async (stays) => {
  const { mq } = await readyPage();
  const { list, stop } = await watch('held');
  if (!stays) stop();
  mq.enqueue('held', 1, { requirements: 'c' });
  const before = list.get();
  mq.enqueue('job');
  await advance(10);
  expect([before.length, list.get() === before]).toEqual([1, true]);
  mq.enqueue('held', 2);
  expect([list.get().length, list.get()[0] === before[0]]).toEqual([2, true]);
});

test('jobs are listed while the runtime is on its way', async () => {
  const { mq, arrive, record } = await earlyPage();
  const { last } = await watch('job');
  mq.enqueue('job');
  mq.push(null);
  await advance(100);
  expect(last('waitingFor')).toEqual([['runtime']]);
  mq.on('job', record);
  await arrive();
  await advance(100);
  expect(last('type')).toEqual([]);
});

test('the states that it hands out grow in proportion to the number of async jobs', async () => {
  const handedOut = async (count) => {
    const { mq } = await readyPage();
    const { heard } = await watch('slow');
    mq.on('slow', () => new Promise((resolve) => setTimeout(resolve, 1)));
    for (let index = 0; index < count; index++) mq.enqueue('slow');
    await advance(count * 2);
    expect(heard.at(-1)).toEqual([]);
    return heard.reduce((sum, jobs) => sum + jobs.length, 0);
  };
  expect((await handedOut(4000)) / (await handedOut(1000))).toBeLessThan(5);
});

test('it follows another instance, and a listener that throws stops no other', async () => {
  const { mq, logs } = await readyPage();
  const { list, last } = await watch('*', 'shop');
  list.subscribe((jobs) => jobs.missing.field);
  mq.enqueue('mine');
  mq.instance('shop').enqueue('theirs');
  await advance(10);
  expect([last('type'), logs.length]).toEqual([['theirs'], 2]);
});

test('a pattern that is no string gets a message and an empty list', async () => {
  const { logs } = await readyPage();
  expect([(await watch(/a/)).heard, logs]).toEqual([[[]], [expect.stringContaining('watchJobs takes a pattern')]]);
});
