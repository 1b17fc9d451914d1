import { expect, test } from 'vitest';
import { advance, earlyPage, never, readyPage, settle } from '../support/page.js';

const COPIED = { 'shop.*': { copyTo: ['own', 'pixel'] } };

/** Each destination notes its jobs in `got`. */
function addDestinations(page) {
  const got = { own: [], pixel: [] };
  for (const name of Object.keys(got)) page.mq.on(`${name}.*`, (job) => void got[name].push(job));
  return { ...page, got, payloads: () => Object.values(got).map((jobs) => jobs.map(({ payload }) => payload)) };
}

const shopPage = async (handlers = COPIED, config = {}) => addDestinations(await readyPage({ handlers, ...config }));

test('each destination gets an ordinary job of its own, and the original completes at once with their ids', async () => {
  const { mq, got, status } = await shopPage();
  const id = mq.enqueue('shop.buy', { items: [1] }, { priority: 2, delay: 100 });
  const { job, result } = mq.getJobStatus(id);
  expect(status(id)).toBe('completed');
  await advance(99);
  expect(got.own).toEqual([]);
  await advance(1);
  const [[own], [pixel]] = [got.own, got.pixel];
  expect(own).toEqual({ ...job, id: own.id, type: 'own.shop.buy', original: { id, type: 'shop.buy' } });
  expect([pixel.type, result]).toEqual(['pixel.shop.buy', [own.id, pixel.id]]);
  expect(new Set([id, ...result]).size).toBe(3);
  expect(own.payload.items).not.toBe(pixel.payload.items);
});

test('a copy that waits or fails holds up no other, and only that one is retried', async () => {
  const { mq, queue, payloads } = await shopPage({
    'shop.*': { copyTo: ['gated', 'broken', 'own'] },
    'gated.*': { requirements: 'c' },
  });
  const attempts = [];
  mq.on('gated.*', never);
  mq.on('broken.*', (job) => Promise.reject(attempts.push(job.original.type)));
  const [, broken] = await mq.result(mq.enqueue('shop.buy', 1));
  await settle();
  queue.retry(broken);
  await settle();
  expect([payloads(), attempts]).toEqual([
    [[1], []],
    ['shop.buy', 'shop.buy'],
  ]);
});

test('names from all matching routes add up, once each, and no copy is copied', async () => {
  const { mq, queue } = await shopPage({ '*': { copyTo: 'own' }, ...COPIED });
  mq.enqueue('shop.buy');
  await settle();
  const types = queue.inspect().jobs.map(({ job }) => job.type);
  expect(types).toEqual(['shop.buy', 'own.shop.buy', 'pixel.shop.buy']);
});

test('a copy has the sender’s and the routes’ requirements, even those of a route that goes or comes later', async () => {
  const { mq, waitingFor } = await shopPage({
    'shop.*': { copyTo: 'own', requirements: 'route', lane: 'x' },
    'own.*': { requirements: 'own' },
  });
  const [copy] = await mq.result(mq.enqueue('shop.buy', 1, { requirements: 'sender' }));
  mq.configure({ handlers: { 'shop.*': null, 'shop.buy': { requirements: 'later' } } });
  expect(waitingFor(copy).toSorted()).toEqual(['later', 'own', 'route', 'sender'].map((key) => `requirement:${key}`));
});

test('copies that a faulty route holds go when it is mended', async () => {
  const { mq, payloads } = await shopPage({ 'shop.*': { copyTo: 'own', requirements: 7 } });
  mq.enqueue('shop.buy', 1);
  await settle();
  expect(payloads()).toEqual([[], []]);
  mq.configure({ handlers: COPIED });
  await settle();
  expect(payloads()).toEqual([[1], []]);
});

test('a copy inherits ifRefused, also for a refusal that ended before the runtime came', async () => {
  const handlers = { 'shop.*': { copyTo: ['own', 'pixel'], ifRefused: 'cancel' }, 'pixel.*': { requirements: 'c' } };
  const { mq, arrive, payloads } = addDestinations(await earlyPage({ handlers }));
  mq.setRequirement('c', false);
  mq.enqueue('shop.buy', 'refused');
  mq.setRequirement('c', true);
  mq.enqueue('shop.buy', 'granted');
  await arrive();
  expect(payloads()).toEqual([['refused', 'granted'], ['granted']]);
});

test('each copy meets prepare by itself, after the original', async () => {
  const prepare = (job) => {
    if (job.type === 'pixel.shop.secret') return null;
    job.payload.push(job.original ? job.type : 'original');
  };
  const { mq, payloads } = await shopPage(COPIED, { prepare });
  mq.enqueue('shop.secret', []);
  await settle();
  expect(payloads()).toEqual([[['original', 'own.shop.secret']], []]);
});

test('copies that wait get what a first prepare makes of their original, and go with it if that is dropped', async () => {
  const { mq, payloads } = await shopPage();
  for (const payload of ['secret', 'drop']) mq.enqueue('shop.buy', payload);
  mq.configure({
    prepare: (job) => job.original || (job.payload === 'drop' ? null : { id: job.id, payload: 'clean' }),
  });
  await settle();
  expect(payloads()).toEqual([['clean'], ['clean']]);
});

test('a job that waits for a route is copied when that comes, once, with its own time, page and user', async () => {
  const asUser = (user) => (job) => void job.payload.push(user);
  const { mq, got, status } = await shopPage({}, { prepare: asUser('nobody') });
  const id = mq.enqueue('shop.buy', []);
  const { createdAt } = mq.getJobStatus(id).job;
  await advance(1000);
  mq.configure({ prepare: asUser('later') });
  for (const _ of [1, 2]) mq.configure({ handlers: COPIED });
  await settle();
  expect([status(id), got.own]).toMatchObject(['completed', [{ createdAt, payload: ['nobody', 'nobody'] }]]);
});

test('a debounce ends with the latest job at each destination, across the moment at which the route comes', async () => {
  const { mq, arrive, payloads } = addDestinations(await earlyPage());
  const search = (text) => mq.enqueue('shop.search', text, { dedupeKey: 'search', delay: 300 });
  search('k');
  mq.configure({ handlers: COPIED });
  search('ke');
  await arrive();
  search('kettle');
  await advance(300);
  expect(payloads()).toEqual([['kettle'], ['kettle']]);
});

test.each([false, true])('a key blocks only where its job has completed; the original runs too: %s', async (runs) => {
  const { mq, payloads, record, ran } = await shopPage();
  const undo = mq.on('pixel.shop.buy', () => Promise.reject(new Error('down')));
  if (runs) mq.on('shop.*', record);
  for (const payload of [1, 2, 3]) {
    mq.enqueue('shop.buy', payload, { dedupeKey: 'order' });
    await settle();
    undo();
  }
  expect([payloads(), ran]).toEqual([[[1], [2]], runs ? [1] : []]);
});

test('a handler of the original runs too, and the processor does not count as one', async () => {
  const processed = [];
  const { mq, payloads } = await shopPage(COPIED, { processor: (job) => processed.push(job.type) });
  mq.on('shop.handled', () => 'mine');
  expect(await mq.result(mq.enqueue('shop.handled', 1))).toBe('mine');
  expect(await mq.result(mq.enqueue('shop.other', 2))).toHaveLength(2);
  await settle();
  expect([payloads()[0], processed]).toEqual([[1, 2], []]);
});

test('retry() of an original whose handler has failed makes no further copies', async () => {
  const { mq, queue, payloads } = await shopPage();
  mq.on('shop.*', () => Promise.reject(new Error('no')));
  const id = mq.enqueue('shop.buy', 1);
  await settle();
  queue.retry(id);
  await settle();
  expect(payloads()).toEqual([[1], [1]]);
});

test.each([0, 1100])('cancel by the original’s id reaches its copies, after %i other jobs', async (count) => {
  const { mq, payloads } = await shopPage({ ...COPIED, 'pixel.*': { requirements: 'c' } });
  const [id] = [1, 2].map((payload) => mq.enqueue('shop.buy', payload));
  for (let index = 0; index < count; index++) mq.enqueue('job');
  await settle();
  mq.cancel(id);
  mq.setRequirement('c', true);
  await settle();
  expect(payloads()).toEqual([[1, 2], [2]]);
});

test('a copy under a mistyped name reaches neither * nor the processor: it waits, with a message', async () => {
  const { mq, record, ran, logs, waitingFor } = await shopPage({ 'shop.*': { copyTo: 'pixle' } });
  mq.configure({ processor: record });
  const [copy] = await mq.result(mq.enqueue('shop.buy', 1));
  mq.on('*', record);
  await advance(120_000);
  expect([ran, waitingFor(copy), logs]).toEqual([[], ['handler'], [expect.stringMatching(/"pixle\.\*".*copyTo/)]]);
  mq.configure({ handlers: { 'pixle.*': { requirements: [] } } });
  await settle();
  expect(ran).toEqual([1]);
});

test.each(['own.*', 'own, pixel', '', 7, [['own']]])('copyTo: %j loses no job', async (copyTo) => {
  const { mq, logs, waitingFor } = await shopPage({ 'shop.*': { copyTo } });
  expect(waitingFor(mq.enqueue('shop.buy'))).toEqual(['handler']);
  expect(logs).toEqual(copyTo ? [expect.stringContaining('copyTo must be names')] : []);
});

test('when no copy finds room, the original is refused', async () => {
  const { mq } = await shopPage(COPIED, { maxPending: 2 });
  expect([1, 2].map(() => mq.enqueue('shop.buy'))).toEqual([expect.any(String), null]);
});

test('a sender cannot pass its job off as a copy', async () => {
  const { mq, got } = await shopPage();
  mq.push({ type: 'own.x', original: { id: '1', type: 'x' } });
  await settle();
  expect(got.own[0].original).toBeUndefined();
});

test('the id of a retry is never that of another copy', async () => {
  const { mq, queue } = await shopPage({ 'shop.*': { copyTo: ['own', 'own-1'], requirements: 'c' } });
  const copies = await mq.result(mq.enqueue('shop.buy'));
  mq.cancel(copies[0]);
  expect(copies).not.toContain(queue.retry(copies[0]));
});
