/** `consent: { source: { read, subscribe } }`. */
import { expect, test, vi } from 'vitest';
import { KEYS, pageWith, UNANSWERED } from '../support/consent-page.js';
import { advance, settle } from '../support/page.js';

/** A store in the manner of Svelte's: it calls a new listener at once. */
class Tool {
  listeners = new Set();
  subscriptions = 0;

  constructor(answers) {
    this.answers = answers;
  }

  read() {
    return this.answers;
  }

  subscribe(changed) {
    this.subscriptions++;
    this.listeners.add(changed);
    changed();
    return () => this.listeners.delete(changed);
  }

  answer(answers) {
    this.answers = answers;
    for (const changed of this.listeners) changed();
  }
}

const ALL = { analytics: true, marketing: true, preferences: true };

test('the three categories map to the requirements of their names, and a change counts at once', async () => {
  const source = new Tool({});
  const { answers, logs } = await pageWith({ source });
  await advance(20_000);
  expect(answers()).toEqual(UNANSWERED);
  source.answer({ analytics: true, marketing: false });
  expect([answers(), logs]).toEqual([[true, false, undefined], []]);
});

test('it takes a mapping', async () => {
  const mapping = { 'consent:analytics': ['matomo', 'hotjar'], 'consent:video': 'vimeo', 'consent:marketing': null };
  const { answers } = await pageWith({
    source: new Tool({ ...ALL, matomo: true, hotjar: false, vimeo: true }),
    mapping,
  });
  expect(answers([...KEYS, 'consent:video'])).toEqual([false, undefined, true, true]);
});

test('no job starts, and no handler is fetched, on a grant that was withdrawn in silence', async () => {
  const source = new Tool(ALL);
  const load = vi.fn();
  const { mq, runs } = await pageWith({ source });
  mq.configure({ handlers: { lazy: { load, requirements: 'consent:marketing' } } });
  source.answers = { ...ALL, analytics: false };
  expect(await runs()).toBe(false);
  source.answers = { ...ALL, marketing: false };
  mq.enqueue('lazy');
  await advance(5000);
  expect(load).not.toHaveBeenCalled();
});

test.each(['pageshow', 'pagehide', 'visibilitychange', 'focus', 'storage'])('it is asked on %s', async (type) => {
  const source = new Tool(ALL);
  const { answers } = await pageWith({ source });
  source.answers = {};
  dispatchEvent(new Event(type));
  expect(answers()).toEqual(UNANSWERED);
});

test('without subscribe, a grant and a withdrawal are each seen within a second', async () => {
  let given = {};
  const { answers } = await pageWith({ source: { read: () => given } });
  given = ALL;
  await advance(1000);
  expect(answers()).toEqual([true, true, true]);
  given = { ...ALL, marketing: false };
  await advance(1000);
  expect(answers()).toEqual([true, false, true]);
});

test.each([undefined, null])(
  '%s is a tool that is not there yet, which gets one message after 10 s',
  async (nothing) => {
    const source = new Tool(nothing);
    const { runs, ran, logs } = await pageWith({ source });
    await advance(9000);
    expect([await runs(), logs]).toEqual([false, []]);
    await advance(20_000);
    expect(logs).toEqual([expect.stringContaining('expected an object from read(), got none in 10 s')]);
    source.answers = ALL;
    await advance(1000);
    expect(ran).toHaveLength(1);
  },
);

let failures = 0;

test.each([
  [
    'throws',
    () => {
      throw new Error(`failure ${failures++}`);
    },
    'read() failed. Error: failure',
  ],
  ['returns a promise', async () => ALL, 'no promise'],
  ['rejects', () => Promise.reject(new Error('later')), 'no promise'],
  // biome-ignore lint/suspicious/noThenProperty: this is how another library's promise looks
  ['returns a thenable', () => ({ ...ALL, then() {} }), 'no promise'],
  ['returns true', () => true, 'must return an object'],
  ['returns a list', () => ['analytics'], 'must return an object'],
  ['gives text for an answer', () => ({ analytics: 'true' }), 'gave "true" for "analytics". Give a boolean'],
  ['gives only other categories', () => ({ statistics: true }), 'no category "analytics". Map "consent:analytics"'],
])('a read that %s has not answered, and gets one message', async (_name, badRead, message) => {
  let read = () => ALL;
  const { runs, ran, answers, logs } = await pageWith({ source: { read: () => read() } });
  read = badRead;
  expect([await runs(), answers()]).toEqual([false, UNANSWERED]);
  await advance(30_000);
  expect(logs).toEqual([expect.stringContaining(message)]);
  read = () => ALL;
  await advance(1000);
  expect(ran).toHaveLength(1);
});

test('a subscribe that throws gets one message, and the tool is polled instead', async () => {
  const source = Object.assign(new Tool(ALL), { subscribe: () => JSON.parse('broken') });
  const { answers, logs } = await pageWith({ source });
  source.answers = {};
  await advance(5000);
  expect([answers(), logs]).toEqual([UNANSWERED, [expect.stringContaining('subscribe() failed. SyntaxError')]]);
});

test('the same read and subscribe reconnect nothing, in a new object or with a new mapping', async () => {
  const tool = new Tool(ALL);
  const functions = { read: () => tool.read(), subscribe: (changed) => tool.subscribe(changed) };
  const { mq, answers } = await pageWith({ source: functions });
  const set = vi.spyOn(mq, 'setRequirement');
  mq.configure({ consent: { source: { ...functions } } });
  mq.configure({ consent: { source: { ...functions }, mapping: { 'consent:video': 'marketing' } } });
  await settle();
  expect([tool.subscriptions, tool.listeners.size, answers()]).toEqual([1, 1, [true, true, true]]);
  expect(set.mock.calls).toEqual([['consent:video', true]]);
});

test.each([null, 'cookiebot', 'cookibot', { source: { read: () => ({}) } }])(
  'the setting %j calls the undo and takes the grants back, and the source can return',
  async (consent) => {
    const source = new Tool(ALL);
    const { mq, answers } = await pageWith({ source });
    mq.configure({ consent });
    expect([source.listeners.size, answers()]).toEqual([0, UNANSWERED]);
    mq.configure({ consent: { source } });
    expect([source.listeners.size, answers()]).toEqual([1, [true, true, true]]);
  },
);

test('an undo that throws does not keep the grants', async () => {
  const { mq, answers } = await pageWith({ source: { read: () => ALL, subscribe: () => () => JSON.parse('broken') } });
  mq.configure({ consent: null });
  expect(answers()).toEqual(UNANSWERED);
});
