import { expect, test, vi } from 'vitest';
import { advance, earlyPage, readyPage, settle } from '../support/page.js';
import { reload, storingPage } from '../support/reload.js';

const withUser = (user) => (job) => {
  job.payload = { ...job.payload, user };
};

test.each([
  ['in place', (job) => void Object.assign(job, { payload: 'new', pageUrl: '/new' }), 'new', '/new'],
  ['by a whole job', (job) => ({ ...job, payload: 'new' }), 'new', location.href],
  ['by a part of one', ({ id }) => ({ id, pageUrl: new URL('https://a.example') }), 'old', 'https://a.example/'],
  ['by leaving the payload out', ({ payload, ...rest }) => rest, undefined, location.href],
  ['by deleting the URL', (job) => delete job.pageUrl, 'old', ''],
  ['not by another object', () => ({ payload: 'new' }), 'old', location.href],
  ['not by false', () => false, 'old', location.href],
])('prepare changes a job %s, before anyone hears of it', async (_how, prepare, payload, pageUrl) => {
  const { mq, ran } = await readyPage({ prepare });
  const heard = [];
  mq.subscribe(({ job }) => heard.push([job.payload, job.pageUrl]));
  mq.enqueue('job', 'old');
  await settle();
  expect([heard[0], ran]).toEqual([[payload, pageUrl], [payload]]);
});

test('it can change no id, type, origin or rule', async () => {
  const prepare = (job) => {
    job.requirements.length = 0;
    Object.assign(job, { id: 'x', type: 'other', origin: 'https://a.example', delay: 0 });
  };
  const { mq, waitingFor } = await readyPage({ prepare });
  const id = mq.enqueue('job', 1, { requirements: 'c', delay: 50 });
  expect(mq.getJobStatus(id).job).toMatchObject({ id, type: 'job', requirements: ['c'], delay: 50 });
  expect([mq.getJobStatus(id).job.origin, waitingFor(id)]).toEqual([undefined, ['delay', 'requirement:c']]);
});

test('an object that it adds is copied, so a later sign-in does not change the job', async () => {
  const user = { name: null };
  const { mq, ran } = await readyPage({ prepare: withUser(user) });
  mq.enqueue('job');
  user.name = 'later';
  await settle();
  expect(ran).toEqual([{ user: { name: null } }]);
});

test.each([
  ['returns null', () => null, 'cancelled', 'dropped', 0],
  ['throws', (job) => job.missing.field, 'failed', 'prepare-failed', 1],
  ['returns a promise', () => Promise.reject(new Error('late')), 'failed', 'prepare-failed', 1],
])('if it %s, the job ends without its payload, replaces none, and cannot be retried', async (_, end, ...expected) => {
  const { mq, queue, ran, status, code, logs } = await readyPage({
    prepare: (job) => job.payload === 'ok' || end(job),
  });
  mq.enqueue('job', 'ok', { dedupeKey: 'k' });
  const id = mq.enqueue('job', 'secret', { dedupeKey: 'k' });
  await settle();
  expect([status(id), code(id), logs.length]).toEqual(expected);
  expect([queue.retry(id), ran]).toEqual([null, ['ok']]);
  expect(JSON.stringify([queue.inspect(), logs])).not.toContain('secret');
});

test('jobs from before the runtime meet the one that was in force, and the first one holds for earlier jobs', async () => {
  const { mq, arrive, record, ran } = await earlyPage();
  const heard = [];
  mq.subscribe(({ job }) => heard.push(job.payload));
  mq.on('job', record);
  for (const prepare of [withUser('first'), withUser('second'), null]) {
    mq.enqueue('job');
    mq.configure({ prepare });
  }
  mq.enqueue('job', 'plain');
  await arrive();
  expect(ran).toEqual([{ user: 'first' }, { user: 'first' }, { user: 'second' }, 'plain']);
  expect(heard).not.toContain(undefined);
});

test('a waiting job meets the first one given, and no later one', async () => {
  const { mq, ran, code } = await readyPage();
  const [, dropped] = [{}, 'drop'].map((payload) => mq.enqueue('job', payload, { requirements: 'c' }));
  mq.configure({ prepare: (job) => (job.payload === 'drop' ? null : withUser(null)(job)) });
  mq.configure({ prepare: null });
  mq.configure({ prepare: withUser('later') });
  mq.setRequirement('c', true);
  await settle();
  expect([ran, code(dropped)]).toEqual([[{ user: null }], 'dropped']);
});

test('it is not called for an attempt, a retry, or a job that has started', async () => {
  const { mq, queue } = await readyPage({ handlers: { flaky: { retries: 1 } } });
  const prepare = vi.fn();
  mq.on('flaky', () => Promise.reject(new Error('no')));
  mq.enqueue('flaky', 'started');
  await settle();
  mq.configure({ prepare });
  const id = mq.enqueue('flaky', 'new');
  await advance(5000);
  expect(queue.retry(id)).toBeTruthy();
  mq.configure({ prepare: null });
  mq.configure({ prepare });
  await advance(5000);
  expect(prepare.mock.calls.map(([job]) => job.payload)).toEqual(['new']);
});

test('the prepared job is stored, and a stored one is not prepared, on this page or the next', async () => {
  const handlers = { job: { persist: true, requirements: 'c' } };
  const first = await storingPage({ handlers });
  await first.arrive();
  first.mq.enqueue('job', { n: 1 });
  first.mq.configure({ prepare: withUser('first') });
  first.mq.enqueue('job', { n: 2 });
  const { mq, arrive, record, ran } = await reload({ handlers, prepare: withUser('second') });
  mq.on('job', record);
  mq.setRequirement('c', true);
  await arrive();
  expect(ran).toEqual([{ n: 1 }, { n: 2, user: 'first' }]);
});

test('a value that is no function gets a message, and the one before stays', async () => {
  const { mq, ran, logs } = await readyPage({ prepare: withUser(1) });
  mq.configure({ prepare: '/prepare.js' });
  mq.enqueue('job');
  await settle();
  expect([ran, logs]).toEqual([[{ user: 1 }], [expect.stringContaining('prepare must be a function')]]);
});

test('a malformed job, which cannot meet it, is announced without its payload', async () => {
  const { mq } = await readyPage({ prepare: () => {} });
  expect(mq.getJobStatus(mq.enqueue('job', 'secret', { delay: 'soon' })).job.payload).toBeUndefined();
});
