/** What storage has room for, what it keeps after a failure, and what it writes in format 3. */
import { expect, test } from 'vitest';
import formatOne from '../fixtures/storage-format-1.json';
import formatThree from '../fixtures/storage-format-3.json';
import { advance, setOnline, settle } from '../support/page.js';
import { MINUTE, range, reply, storedPayloads, storingPostingPage } from '../support/posting.js';
import { arrived, asTexts, records, reload, storingPage } from '../support/reload.js';

const ofType = (type) => records().filter(({ job }) => job?.type === type);
const characters = () =>
  Object.entries({ ...localStorage })
    .flat()
    .join('').length;

const WAITING = { persist: true, requirements: 'go' };
const filler = (number) => `${number}`.padEnd(10_000);

test('a route may fill 1 MB and all together half as much again, and no record is evicted', async () => {
  const handlers = { 'analytics.*': WAITING, 'analytics.rare': { requirements: 'c' }, wish: WAITING, more: WAITING };
  const { mq } = await arrived(storingPage({ handlers }));
  for (const number of range(60)) mq.enqueue('analytics.view', filler(number));
  const first = ofType('analytics.view');
  mq.enqueue('analytics.rare', filler(0));
  expect([characters() > 490_000, characters() <= 500_000, ofType('analytics.rare')]).toEqual([true, true, []]);
  mq.enqueue('wish', filler(0));
  for (const number of range(60)) mq.enqueue('more', filler(number));
  expect([ofType('wish').length, characters() > 740_000, characters() <= 750_000]).toEqual([1, true, true]);
  expect(ofType('analytics.view')).toEqual(first);
});

test('jobs that did not fit are stored as soon as there is room, and come back in their order', async () => {
  const config = { handlers: { job: WAITING } };
  const { mq } = await arrived(storingPage(config));
  mq.enqueue('job', 'never fits'.padEnd(600_000));
  const ids = range(80).map((number) => mq.enqueue('job', filler(number)));
  mq.enqueue('job', '80');
  for (const id of ids.slice(0, 40)) mq.cancel(id);
  const next = await reload(config);
  next.mq.on('job', next.record);
  next.mq.setRequirement('go', true);
  await next.arrive();
  await settle();
  expect(next.ran.map(Number)).toEqual(range(41, 40));
});

test('reset() leaves nothing to be stored in the room that it makes', async () => {
  const { mq } = await arrived(storingPage({ handlers: { job: WAITING } }));
  for (const number of range(80)) mq.enqueue('job', filler(number));
  mq.reset();
  await settle();
  expect(records()).toEqual([]);
});

const nested = (depth) => range(depth).reduce((inner) => ({ inner }), 'core');
const depthOf = (value) => (value.inner ? depthOf(value.inner) + 1 : 0);

test('a payload is stored up to 1,000 levels deep, and a deeper one from version 1.1 opens too', async () => {
  const config = { handlers: { job: WAITING } };
  const [[key, sample]] = Object.entries(formatOne);
  const job = { ...sample.job, payload: nested(1500), requirements: [], dedupeKey: undefined };
  const { mq, logs } = await arrived(storingPage(config, asTexts({ [key]: { ...sample, v: 2, job } })));
  for (const depth of [1000, 1001]) mq.enqueue('job', nested(depth));
  expect(logs).toEqual([expect.stringContaining('at most 1,000 levels deep')]);
  const next = await reload(config);
  next.mq.on('job', next.record);
  next.mq.setRequirement('go', true);
  await next.arrive();
  await settle();
  expect([next.ran.map(depthOf), next.logs]).toEqual([[1500, 1000], []]);
});

const named = (name, message) => Object.assign(new Error(message), { name });
const CHUNK_ERROR = named('ChunkLoadError', 'Loading chunk 7 failed.');

test.each([
  ['webpack or Turbopack', CHUNK_ERROR],
  ['Chromium', new TypeError('Failed to fetch dynamically imported module: https://shop.test/a.js')],
  ['Firefox', new TypeError('error loading dynamically imported module: https://shop.test/a.js')],
  ['WebKit', new TypeError('Importing a module script failed.')],
  ['Vite', new Error('Unable to preload CSS for /assets/a.css')],
  ['a handler that wraps the error', new Error('Could not save', { cause: CHUNK_ERROR })],
])('a job whose import fails in the words of %s stays stored, however many pages it takes', async (_name, error) => {
  const config = (processor) => ({ handlers: { job: { persist: true } }, processor });
  const failing = config(() => Promise.reject(error));
  let page = await arrived(storingPage(failing));
  const id = page.mq.enqueue('job', 'kept');
  for (const _ of range(4)) {
    await advance(MINUTE);
    expect(page.mq.getJobStatus(id).error).toBe(error);
    page = await arrived(reload(failing));
  }
  page = await arrived(reload(config(() => 'ran')));
  expect([await page.mq.result(id), records()]).toEqual(['ran', []]);
});

test('a Server Action that is no longer known is not retried, and its job runs on the new build', async () => {
  const config = { handlers: { job: { persist: true, retries: 5 } } };
  const { mq } = await arrived(storingPage(config));
  mq.on('job', () => Promise.reject(named('UnrecognizedActionError', 'Server Action "1" was not found')));
  const id = mq.enqueue('job', 'kept');
  await advance(20 * MINUTE);
  expect(mq.getJobStatus(id)).toMatchObject({ status: 'failed', attempt: 1 });
  const next = await arrived(reload({ ...config, processor: () => 'ran' }));
  expect(await next.mq.result(id)).toBe('ran');
});

test('jobs whose vendor is blocked stay stored, and run in the same tab once it is not', async () => {
  let isBlocked = true;
  const ran = [];
  const module = {
    setupRoute: () => (isBlocked ? Promise.reject(new Error('blocked')) : undefined),
    default: ({ payload }) => ran.push(payload),
  };
  const { mq, code, logs } = await arrived(
    storingPage({ handlers: { job: { persist: true, load: async () => module } } }),
  );
  const ids = [1, 2].map((payload) => mq.enqueue('job', payload));
  await expect.poll(() => advance(1000).then(() => ids.map(code))).toEqual(['load-failed', 'load-failed']);
  const lines = logs.length;
  await advance(30 * MINUTE);
  expect([storedPayloads(), logs.length <= lines + 1]).toEqual([[1, 2], true]);
  isBlocked = false;
  await advance(30 * MINUTE);
  expect([ran, records()]).toEqual([[1, 2], []]);
});

test('a handler’s job does not wait for good in a browser that is wrongly offline', async () => {
  const { mq, status } = await arrived(storingPage({ handlers: { job: { persist: true } } }));
  mq.on('job', (_job, { attempt }) => attempt > 1 || Promise.reject(new Error('503')));
  setOnline(false);
  const id = mq.enqueue('job');
  await advance(16 * MINUTE);
  expect(status(id)).toBe('completed');
});

test('a kept job is stored again after another tab’s clear(), and let go after its reset()', async () => {
  const { mq, send } = await storingPostingPage({}, () => 401);
  const [id] = send(1);
  await advance(1000);
  const inOtherTab = (key) => {
    localStorage.clear();
    dispatchEvent(new StorageEvent('storage', { key, newValue: null, storageArea: localStorage }));
    return [storedPayloads(), mq.link.port.kept.size];
  };
  expect(inOtherTab(null)).toEqual([[1], 1]);
  expect(inOtherTab(`nextmq[nextmq]job:${id}`)).toEqual([[], 0]);
});

test.each([
  [2, 'a plain post job', {}, 200],
  [2, 'one that is being retried', {}, 503],
  [3, 'one that is kept', {}, 401],
  [3, 'headers', { headers: { a: 'b' } }, 503],
  [3, 'credentials', { credentials: 'include' }, 503],
  [3, 'body', { body: JSON.stringify }, 503],
])('format %i is written for %s', async (format, _name, route, status) => {
  const { send } = await storingPostingPage(route, () => status);
  send(1);
  await advance(status === 200 ? 0 : 1500);
  expect(records().map(({ v }) => v)).toEqual([format]);
});

const COPYING = {
  'shop.*': { copyTo: 'own', persist: true },
  'own.*': { post: 'https://collector.example/collect', persist: true },
};

test('format 3 opens whole', async () => {
  const seen = [];
  const handlers = {
    ...COPYING,
    'shop.*': { ...COPYING['shop.*'], load: async () => ({ default: (job) => seen.push(job) }) },
  };
  const { requests, mq } = await storingPostingPage({}, () => 200, handlers, asTexts(formatThree));
  const [original, copy] = Object.values(formatThree).map(({ job }) => job);
  await advance(1000);
  expect(mq.getJobStatus(copy.id).waitingFor).toEqual(['requirement:consent:analytics']);
  mq.setRequirement('consent:analytics', true);
  await advance(2 * MINUTE);
  const { requirements, ...posted } = copy;
  const at = new Date(1_790_000_000_000);
  expect(seen).toMatchObject([{ ...original, payload: { at } }]);
  expect(requests.map(({ at, jobs }) => [at, jobs])).toEqual([[MINUTE, [{ ...posted, payload: { at: at.toJSON() } }]]]);
  expect(records()).toEqual([]);
});

test.each([
  ['at intake', (mq, send) => mq.configure({ handlers: COPYING }) ?? send()],
  ['when its route comes', (mq, send) => send() && mq.configure({ handlers: COPYING })],
])('a stored job that is copied %s is neither copied nor prepared again', async (_name, act) => {
  const handlers = { 'shop.*': { persist: true }, '*': { requirements: 'go' } };
  const prepare = (job) => Object.assign(job, { payload: job.payload + 1 });
  const first = await arrived(storingPage({ handlers, prepare }));
  first.mq.on('shop.buy', () => {});
  act(first.mq, () => first.mq.enqueue('shop.buy', 0));
  await settle();
  const before = records();
  expect(before.map(({ v, copied, job }) => [v, copied, job.original?.type, job.payload]).sort()).toEqual([
    [3, undefined, 'shop.buy', 2],
    [3, true, undefined, 1],
  ]);
  const { queue } = await arrived(reload({ handlers: { ...handlers, ...COPYING }, prepare }));
  const summary = ({ job: { id, payload, original } }) => JSON.stringify({ id, payload, original });
  expect(queue.inspect().jobs.map(summary).sort()).toEqual(before.map(summary).sort());
});

test('cancel by an original’s id removes its kept copy', async () => {
  const { mq } = await storingPostingPage({}, () => 401, COPYING);
  const id = mq.enqueue('shop.buy', 1);
  await advance(1000);
  expect([...mq.link.port.kept.values()].map(({ job }) => job.original.id)).toEqual([id]);
  mq.cancel(id);
  expect([records(), mq.link.port.kept.size]).toEqual([[], 0]);
});

test('Retry-After is stored only while the persist rule allows it', async () => {
  const { mq, send } = await storingPostingPage({ persist: 'c' }, () => reply(429, { 'retry-after': '60' }));
  send(1);
  await advance(1000);
  expect(records()).toEqual([]);
  mq.setRequirement('c', true);
  await advance(MINUTE);
  expect(records()).toHaveLength(2);
  mq.setRequirement('c', false);
  expect(records()).toEqual([]);
});
