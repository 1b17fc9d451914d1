/** The `consent` setting, and what holds for every source. */
import { describe, expect, test, vi } from 'vitest';
import { cookiebot, gtag, oneTrust } from '../support/consent-mocks.js';
import { KEYS, pageWith, UNANSWERED } from '../support/consent-page.js';
import { advance, settle } from '../support/page.js';

const grantAll = () => cookiebot.answer(['statistics', 'marketing', 'preferences']);

describe('the setting', () => {
  test.each([
    ['', 'the source must be one of tcf, google, cookieconsent, onetrust, cookiebot, wordpress, cookieyes, got ""'],
    ['cookibot', 'got "cookibot"'],
    ['constructor', 'got "constructor"'],
    [true, 'got boolean'],
    [['cookiebot'], 'got object'],
    [{}, 'got undefined'],
    ['{"source": "cookiebot",}', 'must be a name, or JSON with each key once'],
    ['{"source": "cookiebot", "mapping": {"consent:a": "marketing", "consent:a": "necessary"}}', 'each key once'],
    [{ source: 'cookiebot', map: {} }, 'the fields are "source", "mapping" and "implied", got "map"'],
    [{ source: 'cookiebot', mapping: 'marketing' }, 'mapping must be an object, got "marketing"'],
    [{ source: 'cookiebot', mapping: { analytics: 'marketing' } }, 'such as "consent:analytics", got "analytics"'],
    [{ source: 'cookiebot', mapping: { 'consent:marketng': 'marketing' } }, 'such as "consent:marketing", got'],
    [{ source: 'cookiebot', mapping: { 'consent:Analytics ': 'marketing' } }, 'such as "consent:analytics", got'],
    [{ source: 'cookiebot', mapping: { 'consent:analytics': [] } }, 'one or more categories such as "statistics"'],
    [{ source: 'cookiebot', mapping: { 'consent:analytics': undefined } }, 'got undefined'],
    [{ source: 'cookiebot', mapping: { 'consent:analytics': ['statistics', 'ads'] } }, 'got "ads"'],
    [{ source: 'onetrust', implied: 'true' }, 'implied must be a boolean, got "true"'],
    [{ source: { subscribe() {} } }, 'read and subscribe must be functions'],
    [{ source: { read() {}, subscribe: 'change' } }, 'read and subscribe must be functions'],
    [{ read() {} }, 'got "read"'],
    [{ source: 'tcf', mapping: { 'consent:analytics': [1, 25] } }, 'got 25'],
  ])('%j holds the jobs, with one message, until it is given again', async (setting, message) => {
    const { mq, logs, runs, ran, answers } = await pageWith(setting, grantAll);
    expect(await runs()).toBe(false);
    await advance(20_000);
    expect(answers()).toEqual(UNANSWERED);
    expect(logs).toEqual([expect.stringContaining(message)]);
    mq.configure({ consent: 'cookiebot' });
    await settle();
    expect(ran).toHaveLength(1);
  });

  test.each([(setting) => setting, JSON.stringify])('a mapping changes, adds and leaves out (%#)', async (write) => {
    const mapping = {
      'consent:analytics': ['statistics', 'marketing'],
      'consent:video': 'preferences',
      'consent:marketing': null,
    };
    const { mq, answers, logs } = await pageWith(write({ source: 'cookiebot', mapping }));
    mq.setRequirement('consent:marketing', true);
    cookiebot.answer(['statistics', 'preferences']);
    expect(answers([...KEYS, 'consent:video'])).toEqual([false, true, true, true]);
    expect(mq.link.page.consent).toMatchObject({ source: 'cookiebot', keys: [KEYS[0], KEYS[2], 'consent:video'] });
    expect(logs).toEqual([]);
  });

  test('a slip, another source and null each take back what was granted', async () => {
    const granting = { source: 'cookiebot', mapping: { 'consent:video': 'marketing' } };
    const { mq, answers } = await pageWith(granting, grantAll);
    for (const consent of ['cookibot', 'onetrust', null]) {
      mq.configure({ consent: granting });
      expect(answers([...KEYS, 'consent:video'])).toEqual([true, true, true, true]);
      mq.configure({ consent });
      grantAll();
      expect(answers([...KEYS, 'consent:video'])).toEqual([...UNANSWERED, undefined]);
    }
    expect(mq.link.page.consent).toBeUndefined();
  });

  test('requirements are set only when they change', async () => {
    const { mq, runs } = await pageWith('cookiebot', grantAll);
    const set = vi.spyOn(mq, 'setRequirement');
    mq.configure({ consent: { source: 'cookiebot', mapping: { 'consent:analytics': 'marketing' } } });
    grantAll();
    dispatchEvent(new Event('focus'));
    expect(await runs()).toBe(true);
    cookiebot.answer(['marketing']);
    expect(set.mock.calls).toEqual([['consent:preferences', false]]);
  });

  test('one connection serves every instance', async () => {
    const { mq, ran, record } = await pageWith('google', () => gtag('consent', 'default', {}));
    const { push } = dataLayer;
    const other = mq.instance('other');
    other.configure({ consent: 'google' });
    other.on('job', record);
    other.enqueue('job', 'other', { requirements: 'consent:marketing' });
    await vi.dynamicImportSettled();
    gtag('consent', 'update', { ad_storage: 'granted' });
    await settle();
    expect(ran).toEqual(['other']);
    expect(dataLayer.push).toBe(push);
  });

  test('the page can hold back what the tool grants, but cannot grant what the tool does not', async () => {
    const { mq, runs, logs } = await pageWith('cookiebot', grantAll);
    mq.setRequirement('consent:analytics', false);
    dispatchEvent(new Event('focus'));
    expect(await runs()).toBe(false);
    cookiebot.answer([]);
    mq.setRequirement('consent:analytics', true);
    expect(await runs()).toBe(false);
    expect(logs).toEqual([expect.stringContaining('only the tool can grant "consent:analytics"')]);
    grantAll();
    expect(await runs()).toBe(true);
  });

  test.each(['tcf', 'google', 'cookieconsent', 'onetrust', 'cookiebot', 'wordpress'])(
    '%s that never appears gets one message, and the jobs wait',
    async (source) => {
      const { runs, logs } = await pageWith(source);
      await advance(9000);
      expect(logs).toEqual([]);
      await advance(30_000);
      expect(await runs()).toBe(false);
      expect(logs).toEqual([expect.stringMatching(new RegExp(`expected .*, got none in 10 s.*"${source}"`))]);
    },
  );

  test('a tool that comes a minute late, with no event, releases the jobs', async () => {
    const { mq, ran } = await pageWith('google');
    mq.enqueue('job', 'early');
    await advance(60_000);
    gtag('consent', 'update', { analytics_storage: 'granted' });
    await advance(1000);
    expect(ran).toEqual(['early']);
  });

  test('a tool that throws has not answered', async () => {
    const { runs, answers } = await pageWith('cookiebot', grantAll);
    Object.defineProperty(Cookiebot, 'consent', { get: () => JSON.parse('broken') });
    expect(await runs()).toBe(false);
    expect(answers()).toEqual(UNANSWERED);
  });
});

test.each(['analytics', 'consent:analytic', 'consent.Analytics'])(
  'a route that needs %s is told the name',
  async (key) => {
    const { mq, logs } = await pageWith('cookiebot', grantAll);
    mq.configure({ handlers: { other: { requirements: [key, 'signed-in', 'consent:terms'] } } });
    expect(logs).toEqual([
      expect.stringContaining(`"${key}", which the source does not set. Write "consent:analytics"`),
    ]);
  },
);

describe('a category that the tool lacks', () => {
  const mapping = { 'consent:video': 'C0009' };
  const open = () =>
    pageWith({ source: 'onetrust', mapping }, () => {
      oneTrust.load();
      oneTrust.answer(['C0002']);
    });

  test('gets no message while nothing needs it', async () => {
    const { logs } = await open();
    await advance(20_000);
    expect(logs).toEqual([]);
  });

  test.each([
    ['a later route', (mq) => mq.configure({ handlers: { video: { requirements: 'consent:video' } } })],
    [
      'a job of a handler',
      (mq) => {
        mq.on('video', () => {}, { requirements: 'consent:video' });
        mq.enqueue('video');
      },
    ],
    ['a sender', (mq) => mq.enqueue('job', 1, { requirements: 'consent:video' })],
    ['a sender to another instance', (mq) => mq.instance('other').enqueue('job', 1, { requirements: 'consent:video' })],
  ])('gets one message once %s needs it', async (_who, need) => {
    const { mq, logs } = await open();
    need(mq);
    await advance(20_000);
    expect(logs.filter((line) => line.includes('consent:'))).toEqual([
      expect.stringContaining('no category "C0009". Map "consent:video"'),
    ]);
  });
});
