/** In each case the host meant `analytics.view` to wait for `c`. */
import { describe, expect, test, vi } from 'vitest';
import { advance, dispatch, earlyPage, readyPage, settle } from '../support/page.js';

const RULE = { requirements: 'c' };
const routed = (route, pattern = 'analytics.*') => ({ handlers: { [pattern]: route } });

async function pageWithSlip(config, fields, isEarly) {
  const page = await earlyPage();
  const load = vi.fn(async () => ({ default: page.record }));
  page.mq.configure({ handlers: { 'analytics.view': { load } } });
  if (!isEarly) await page.arrive();
  page.mq.configure(config);
  dispatch({ type: 'analytics.view', payload: 'viewed', ...fields });
  await page.arrive();
  await advance(60_000);
  expect([page.ran, load.mock.calls]).toEqual([[], []]);
  return page;
}

const PATTERNS = [
  'analytics*',
  'analytics.**',
  'analytics.* ',
  ' analytics.*',
  'analytics.',
  'analytics..*',
  'analytics.*\u200b',
  'analytics.*, ads.*',
  '/^analytics/',
  'analytics.{view,click}',
  'Analytics.*',
  'analytics/*',
  'analytics:view',
  'anayltics.*',
  'analytics',
];
const FIELDS = [
  'requirement',
  'requires',
  'require',
  'Requirements',
  'requirments',
  'requirements ',
  'needs',
  'consent',
];

describe.each([true, false])('before the runtime has come: %s', (isEarly) => {
  test.each([
    ...PATTERNS.map((pattern) => [JSON.stringify(pattern), routed(RULE, pattern)]),
    ...FIELDS.map((name) => [JSON.stringify(name), routed({ [name]: 'c' })]),
    ...FIELDS.slice(0, 2).map((name) => [JSON.stringify(name), {}, { [name]: 'c' }]),
    ['payload', {}, { payload: { requirements: 'consent' } }, 'consent'],
    [
      '"analytics.*" stands twice',
      { handlers: '{"analytics.*": {"requirements": "c"}, "analytics.*": {"retries": 1}}' },
    ],
    ['"requirements" stands twice', { handlers: '{"analytics.*": {"requirements": "c", "requirements": []}}' }],
    ['is no URL', routed('consent:analytics'), {}, 'consent:analytics'],
    ['"Analytics.*"', { handlers: { '*': { requirements: 'browser:online' }, 'Analytics.*': RULE } }],
    ['"handler"', { handler: { 'analytics.*': RULE } }],
    ['"routes"', { routes: { 'analytics.*': RULE } }],
    ['trailing comma', { handlers: '{"analytics.*": {"requirements": ["c",]}}' }],
  ])('a plain typo holds as meant, and one message names %s', async (named, config, fields, key = 'c') => {
    const { mq, ran, logs } = await pageWithSlip(config, fields, isEarly);
    expect(logs).toEqual([expect.stringContaining(named)]);
    mq.setRequirement(key, true);
    await settle();
    expect(ran).toHaveLength(1);
  });
});

test.each([
  ['position 15', { handlers: '{"analytics.*" {"requirements": "c"}}' }],
  ['position 1', { handlers: "{'analytics.*': {'requirements': 'c'}}" }],
  ['its end', { handlers: '{"analytics.*": {"requirements": "c"}' }],
  ['must be an object', { handlers: [{ 'analytics.*': RULE }] }],
  ['must be an object', { handlers: new Map([['analytics.*', RULE]]) }],
  ['stands outside a route', { handlers: { requirements: 'c' } }],
  ['"requirements"', RULE],
  ['"analytics.*"', { 'analytics.*': RULE }],
  ['a lane cannot have requirements', { lanes: { default: RULE } }],
  ['requirements must be strings', routed({ requirements: { c: true } })],
  ['"options"', routed({ options: RULE })],
  ['ifRefused must be', routed({ ...RULE, ifRefused: 'drop' })],
  ['"ifrefused"', routed({ ...RULE, ifrefused: 'cancel' })],
])('an unclear typo holds its jobs, unharmed, until it is given again: %s (%#)', async (named, config) => {
  const { mq, ran, logs } = await pageWithSlip(config);
  mq.setRequirement('c', true);
  await settle();
  expect([ran, logs]).toEqual([[], [expect.stringContaining(named)]]);
  mq.configure(routed(RULE));
  await settle();
  expect(ran).toEqual(['viewed']);
});

test('the requirement that stands for an unreadable rule cannot be met', async () => {
  const { mq, ran, queue, waitingFor } = await readyPage({ handlers: { job: { requirements: 5 } } });
  const id = mq.enqueue('job');
  mq.setRequirement(waitingFor(id)[0].replace('requirement:', ''), true);
  queue.promote(id);
  await settle();
  expect(ran).toEqual([]);
});

test('a route given again with only a URL is replaced whole, with a warning that its rule went', async () => {
  const { mq, ran, logs } = await readyPage(routed(RULE, 'job'));
  mq.configure(routed('/job.js', 'job'));
  mq.enqueue('job', 1);
  await settle();
  expect([ran, logs]).toEqual([[1], [expect.stringMatching(/route "job" was given again without its requirements/)]]);
});

test('what is no near miss of a rule holds nothing', async () => {
  const { mq, ran, record, logs } = await readyPage({ handlers: { job: { note: 'mine' }, 'cart.*': RULE } });
  mq.configure(routed({ load: async () => ({ default: record }) }, 'odd*'));
  mq.on('card.*', record);
  dispatch({ type: 'job', payload: 1, source: 'widget' });
  mq.enqueue('odd*', 2);
  mq.enqueue('card.flip', 3);
  const other = mq.enqueue('oddity');
  await settle();
  expect([ran, mq.getJobStatus(other).waitingFor]).toEqual([[1, 2, 3], ['handler']]);
  expect(logs).toEqual(['"note"', '"source"'].map((name) => expect.stringContaining(name)));
});

test.each([earlyPage, readyPage])(
  'a value that is no boolean meets nothing, and a message says so (%#)',
  async (open) => {
    const { mq, arrive, logs } = await open();
    mq.setRequirement('c', 'granted');
    mq.configure(routed({ persist: 'true' }));
    await arrive();
    expect(mq.getRequirement('c')).toBe(false);
    expect(logs).toContainEqual(expect.stringMatching(/setRequirement\("c", "granted"\).*true, false or undefined/));
    expect(logs).toContainEqual(expect.stringMatching(/persist is the string "true".*boolean/));
  },
);

test.each([
  [{ note: 'Field required: email' }],
  [{ source: { form: 'signup', required: ['email'] } }],
  [{ payload: { requirements: ['consent form', 'passport'] } }],
  [{}, { $set: RULE }],
  [{}, { 'settings.save': { note: 'Review required: no' } }],
  [{}, { 'setting.*': RULE, 'setting.open': '/open.js' }],
  [{}, { settings: { ...RULE, url: '/settings.js' } }],
  [{}, false],
])('%j runs beside the handlers %j', async (fields, handlers) => {
  const { mq, record, status } = await readyPage({ handlers });
  mq.on('settings.save', record);
  const id = mq.push({ type: 'settings.save', ...fields });
  await settle();
  expect(status(id)).toBe('completed');
});

test('a guess at a pattern is taken back once a handler shows that it was spelt as meant', async () => {
  const { mq, ran, record } = await readyPage(routed(RULE, 'account.*'));
  mq.on('accounts.login', record);
  mq.enqueue('accounts.login', 1);
  await settle();
  expect(ran).toEqual([]);
  mq.on('account.close', record);
  await settle();
  expect(ran).toEqual([1]);
});

test('a rule for other types does not make up for the one that bad JSON has lost', async () => {
  const { mq, ran } = await pageWithSlip({ handlers: '{"analytics.*": {"requirements": "c"}' });
  mq.configure(routed({ requirements: 'signed-in' }, 'wishlist.*'));
  await settle();
  expect(ran).toEqual([]);
});

test.each(['Analytics.*', 'analytcs.*', 'analytics.view, ads.*'])(
  'ifRefused holds for the pattern %s',
  async (pattern) => {
    const { mq, code } = await readyPage(routed({ ...RULE, ifRefused: 'cancel' }, pattern));
    mq.setRequirement('c', false);
    expect(code(mq.enqueue('analytics.view'))).toBe('refused');
  },
);
