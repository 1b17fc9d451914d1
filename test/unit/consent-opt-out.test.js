/** Grants that the visitor did not give: the `implied` setting, Global Privacy Control, and IAB Tech Lab's real GPP API. */
import { CmpApi, Sections } from '@iabgpp/cmpapi';
import { describe, expect, test, vi } from 'vitest';
import { cookiebot, gtag, hostedCookieYes, oneTrust, setCookie, wordpress } from '../support/consent-mocks.js';
import { pageWith, setNavigator, UNANSWERED } from '../support/consent-page.js';
import { advance, settle } from '../support/page.js';

const THREE = ['statistics', 'marketing', 'preferences'];
const GROUPS = ['C0002', 'C0003', 'C0004'];
const COOKIEYES = ['analytics', 'advertisement', 'functional'];
const TYPES = { analytics_storage: 'granted', ad_storage: 'granted', functionality_storage: 'granted' };

/** Each tool: how it grants all by itself, and how the visitor then says yes. */
const UNDER_A_BANNER = [
  ['onetrust', () => oneTrust.load({ model: 'opt-out' }), () => oneTrust.answer(GROUPS)],
  ['wordpress', () => wordpress.load({ type: 'optout' }), () => wordpress.answer(THREE)],
  ['cookieyes', () => hostedCookieYes.load(COOKIEYES), () => hostedCookieYes.answer(COOKIEYES)],
];

const loadCookiebotWith = (store) => () => {
  store();
  cookiebot.load();
};

const WITH_NO_BANNER = [
  ['google', () => gtag('consent', 'default', TYPES), () => gtag('consent', 'update', TYPES)],
  ['onetrust', () => oneTrust.load({ model: 'opt-out', showsBanner: false }), () => oneTrust.answer(GROUPS)],
  ['cookiebot', loadCookiebotWith(() => setCookie('CookieConsent', '-1')), () => cookiebot.answer(THREE)],
  ['cookiebot', loadCookiebotWith(() => cookiebot.store(THREE, { method: 'implied' })), () => cookiebot.answer(THREE)],
  [
    'wordpress',
    () => {
      wordpress.load({ type: 'other' });
      wordpress.answer(THREE);
    },
    () => wordpress.defineType('optin'),
  ],
];

/** With `optOuts`, the tool is ready and this section applies. */
function loadGpp(section, optOuts) {
  // The library looks for a stub, and logs if there is none.
  window.__gpp = () => [];
  const api = new CmpApi(7, 1);
  const answer = (name, fields) => {
    api.setSignalStatus('not ready');
    for (const [field, value] of Object.entries(fields)) api.setFieldValue(name, field, value);
    api.setApplicableSections([...Sections.SECTION_ID_NAME_MAP].filter(([, each]) => each === name).map(([id]) => id));
    api.setSignalStatus('ready');
  };
  if (optOuts) answer(section, optOuts);
  return { api, answer };
}

describe.each(UNDER_A_BANNER)('%s, granting by default while its banner is open', (source, load, accept) => {
  test('holds the jobs until the answer, with one warning that names implied', async () => {
    const { runs, ran, logs } = await pageWith(source, load);
    await advance(20_000);
    expect([await runs(), logs]).toEqual([false, [expect.stringContaining('set implied: true')]]);
    accept();
    await settle();
    expect(ran).toHaveLength(1);
  });

  test.each([(setting) => setting, JSON.stringify])('is followed with implied (%#)', async (write) => {
    const { mq, runs, answers, logs } = await pageWith(write({ source, implied: true }), load);
    expect([await runs(), logs]).toEqual([true, []]);
    mq.configure({ consent: { source, implied: false } });
    expect(answers()).toEqual(UNANSWERED);
  });

  test('has marketing refused by Global Privacy Control without implied too', async () => {
    setNavigator('globalPrivacyControl', true);
    expect((await pageWith(source, load)).answers()).toEqual([undefined, false, undefined]);
  });
});

describe.each([
  ['Global Privacy Control', () => setNavigator('globalPrivacyControl', true)],
  ['a GPP opt-out', () => loadGpp('usnat', { SaleOptOut: 1 })],
])('%s', (_signal, signal) => {
  test.each([...UNDER_A_BANNER, ...WITH_NO_BANNER])(
    'refuses only marketing where %s grants by itself, and an explicit yes stands (%#)',
    async (source, load, accept) => {
      signal();
      const { answers } = await pageWith({ source, implied: true }, load);
      expect(answers()).toEqual([true, false, true]);
      accept();
      expect(answers()).toEqual([true, true, true]);
    },
  );

  test('leaves a banner that grants nothing unanswered', async () => {
    signal();
    expect((await pageWith('onetrust', oneTrust.load)).answers()).toEqual(UNANSWERED);
  });

  test('does not apply to a custom source', async () => {
    signal();
    expect((await pageWith({ source: { read: () => ({ marketing: true }) } })).answers()[1]).toBe(true);
  });

  test('does not take back a yes when another tab starts with a granted default', async () => {
    signal();
    const { answers } = await pageWith('google', () => gtag('consent', 'update', TYPES));
    await advance(10);
    localStorage.setItem('nextmq:consent:google', `ad_storage=default_${Date.now()}`);
    dispatchEvent(new Event('storage'));
    expect(answers()[1]).toBe(true);
  });
});

describe('GPP', () => {
  const open = () => pageWith('google', () => gtag('consent', 'default', TYPES), { requirements: 'consent:marketing' });
  const US_SECTIONS = [...Sections.SECTION_ID_NAME_MAP.values()].filter((name) => /^us(?!pv1)/.test(name));

  test.each([
    ['usnat', { SharingOptOut: 1 }, false],
    ['usnat', { TargetedAdvertisingOptOut: 1 }, false],
    ['usnat', { SaleOptOut: 2, SharingOptOut: 2, TargetedAdvertisingOptOut: 2 }, true],
    ['usnat', { SaleOptOut: 0 }, true],
    ['uspv1', { OptOutSale: 'Y' }, false],
    ['uspv1', { OptOutSale: 'N' }, true],
  ])('%s with %j gives %s', async (section, fields, answer) => {
    loadGpp(section, fields);
    expect((await open()).answers()[1]).toBe(answer);
  });

  test('each US section counts at once while it applies, and only then', async () => {
    const { answer } = loadGpp();
    const { answers } = await open();
    expect(US_SECTIONS.length).toBeGreaterThan(20);
    for (const section of US_SECTIONS) {
      // The sections before it are still opted out.
      answer(section, { SaleOptOut: 2 });
      expect([section, answers()[1]]).toEqual([section, true]);
      answer(section, { SaleOptOut: 1 });
      expect([section, answers()[1]]).toEqual([section, false]);
    }
  });

  test.each([
    [[-1], true],
    [[7, 8], false],
    [[99], false],
  ])('with California opted out and the sections %j applying, marketing is %s', async (ids, expected) => {
    const { api, answer } = loadGpp('usnat', { SaleOptOut: 2 });
    answer('usca', { SaleOptOut: 1 });
    api.setApplicableSections(ids);
    expect((await open()).answers()[1]).toBe(expected);
  });

  test('a section may be a list of segments, as the specification has it', async () => {
    const { api } = loadGpp('usca', { SaleOptOut: 1 });
    const segments = { usca: [api.getSection('usca'), { Gpc: false }] };
    vi.spyOn(api.cmpApiContext.gppModel, 'toObject').mockReturnValue(segments);
    expect((await open()).answers()[1]).toBe(false);
  });

  test('marketing waits while the signal is not ready, with one message if that lasts', async () => {
    const { answer } = loadGpp();
    const { answers, runs, ran, logs } = await open();
    expect([await runs(), answers(), logs]).toEqual([false, [true, undefined, true], []]);
    await advance(30_000);
    expect(logs).toEqual([expect.stringContaining('__gpp is not ready')]);
    answer('usnat', { SaleOptOut: 2 });
    await settle();
    expect(ran).toHaveLength(1);
  });

  test('an API that throws holds marketing alone', async () => {
    window.__gpp = () => JSON.parse('broken');
    expect((await open()).answers()).toEqual([true, undefined, true]);
  });

  test('a visitor who has not opted out is granted nothing by that', async () => {
    loadGpp('usnat', { SaleOptOut: 2 });
    const { answers } = await pageWith('google', () => gtag('consent', 'default', { ad_storage: 'denied' }));
    expect(answers()).toEqual(UNANSWERED);
  });
});
