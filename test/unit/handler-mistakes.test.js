import { expect, test } from 'vitest';
import { advance, dispatch, earlyPage, readyPage, settle } from '../support/page.js';
import { reload, storingPage } from '../support/reload.js';

test.each([{ requirements: 'c' }, { requires: ['c'] }, 'c', ['c']])('on() takes the rule %j', async (rules) => {
  const { mq, arrive, record, ran } = await earlyPage();
  mq.enqueue('ads.x', 1);
  mq.on('ads.*', record, rules);
  mq.on('ads.x', record);
  await arrive();
  expect(ran).toEqual([]);
  mq.setRequirement('c', true);
  await settle();
  expect(ran).toEqual([1]);
});

test('that rule holds for as long as its handler is registered, and can make a refusal final', async () => {
  const { mq, record, ran, code } = await readyPage();
  const undo = mq.on('job', record, { requirements: 'c', ifRefused: 'cancel' });
  const refused = mq.enqueue('job', 1);
  mq.setRequirement('c', false);
  mq.setRequirement('c', undefined);
  mq.enqueue('job', 2);
  await settle();
  undo();
  await settle();
  expect([code(refused), ran]).toEqual(['refused', [2]]);
});

test.each([
  [{ requirements: 7 }, [], 1],
  [() => true, [], 1],
  [{ once: true }, [1], 1],
  [true, [1], 0],
])('on() with %j runs %j', async (rules, expected, messages) => {
  const { mq, record, ran, logs } = await readyPage();
  mq.on('ads', record, rules);
  mq.enqueue('ads', 1);
  await settle();
  expect([ran, logs.length]).toEqual([expected, messages]);
});

test('the jobs of a route that is an array wait, and the message points to copyTo', async () => {
  const { mq, ran, logs } = await readyPage({ handlers: { job: [{ post: '/a' }, { url: '/b.js' }] } });
  mq.enqueue('job');
  await settle();
  expect([ran, logs]).toEqual([[], [expect.stringMatching(/got an array.*copyTo/)]]);
});

test.each([
  [(job) => ({ ...job, payload: 2 }), 1],
  [() => ({ pageUrl: '' }), 1],
  [(job) => job, 0],
])('next() with an argument warns only of a change that it ignores (%#)', async (argument, warnings) => {
  const { mq, ran, logs } = await readyPage();
  mq.use((job, _context, next) => next(argument(job)));
  for (const _ of [1, 2]) mq.enqueue('job', 1);
  await settle();
  expect([ran, logs]).toEqual([[1, 1], Array(warnings).fill(expect.stringContaining('prepare'))]);
});

test('the fields that htmx adds draw no warning', async () => {
  const { ran, logs } = await readyPage();
  dispatch({ type: 'job', payload: 1, elt: document.body, target: '#cart' });
  await settle();
  expect([ran, logs]).toEqual([[1], []]);
});

test('on() with the same code again runs it each time, with one warning, unless the first was undone', async () => {
  const { mq, ran, logs } = await readyPage();
  const visit = (pattern) => mq.on(pattern, () => ran.push(pattern));
  visit('undone')();
  visit('undone');
  for (const _ of [1, 2, 3]) visit('repeated');
  mq.enqueue('repeated');
  await settle();
  expect([ran.length, logs]).toEqual([3, [expect.stringContaining('on("repeated") was called again')]]);
});

test('retry() of a restored job keeps its stored ifRefused', async () => {
  const first = await storingPage({ handlers: { job: { persist: true, requirements: 'c', ifRefused: 'cancel' } } });
  await first.arrive();
  const id = first.mq.enqueue('job');
  const { mq, arrive, code } = await reload({ handlers: { job: { persist: true } } });
  const queue = await arrive();
  mq.cancel(id);
  const again = queue.retry(id);
  mq.setRequirement('c', false);
  await advance(0);
  expect(code(again)).toBe('refused');
});

test('a job that was stored under a faulty rule of on() runs on a page where that is mended', async () => {
  const handlers = { job: { persist: true } };
  const first = await storingPage({ handlers });
  first.mq.on('job', first.record, { requirements: 7 });
  await first.arrive();
  first.mq.enqueue('job', 1);
  const { mq, arrive, record, ran } = await reload({ handlers });
  mq.on('job', record, { requirements: 'c' });
  await arrive();
  expect(ran).toEqual([]);
  mq.setRequirement('c', true);
  await settle();
  expect(ran).toEqual([1]);
});
