/** Google's consent mode, against mocks of its snippet and its script. */
import { describe, expect, test, vi } from 'vitest';
import { complianzUpdate, googleTag, gtag } from '../support/consent-mocks.js';
import { duringGesture, pageWith, setNavigator, UNANSWERED } from '../support/consent-page.js';
import { advance, settle } from '../support/page.js';

const granted = { analytics_storage: 'granted' };
const denied = { analytics_storage: 'denied' };

describe('the commands in dataLayer', () => {
  const update = (fields) => ['update', fields];
  const byDefault = (fields, others) => ['default', { ...fields, ...others }];

  describe.each(['before', 'after'])('commands from %s the runtime', (when) => {
    test.each([
      ['a denied default is no answer', [byDefault(denied)], undefined],
      ['a granted default is a grant', [byDefault(granted)], true],
      ['a default for a region grants nothing', [byDefault(granted, { region: ['US'] })], undefined],
      ['a denial in a region is doubt', [byDefault(granted), byDefault(denied, { region: ['ES'] })], undefined],
      ['an update grants', [byDefault(denied), update(granted)], true],
      ['a denial after a granted default refuses', [byDefault(granted), update(denied)], false],
      ['a denial after a grant refuses', [update(granted), update(denied)], false],
      ['a refusal that is repeated stands', [update(granted), update(denied), update(denied)], false],
      ['a denial on load is no answer', [byDefault(denied), update(denied), update(denied)], undefined],
      ['the last update counts', [update(denied), update(granted)], true],
      ['an update leaves other types alone', [update(granted), update({ ad_storage: 'denied' })], true],
      ['a late default undoes no refusal', [update(granted), update(denied), byDefault(granted)], false],
      ['a late default undoes no grant', [update(granted), byDefault(denied)], true],
      ['an unknown value is doubt', [update(granted), update({ analytics_storage: true })], undefined],
      ['a command with no fields is passed over', [update(null), update(granted)], true],
    ])('%s', async (_name, commands, answer) => {
      const speak = () => {
        for (const command of commands) gtag('consent', ...command);
      };
      const { answers, runs } = await pageWith('google', when === 'before' ? speak : () => gtag('js', new Date()));
      if (when === 'after') speak();
      await advance(1000);
      expect([answers()[0], await runs()]).toEqual([answer, answer === true]);
    });
  });

  test('a granted default waits out wait_for_update', async () => {
    const defaults = { ...granted, ad_storage: 'granted', wait_for_update: 2000 };
    const { answers } = await pageWith('google', () => gtag('consent', 'default', defaults));
    await advance(1500);
    expect(answers()).toEqual(UNANSWERED);
    gtag('consent', 'update', { ad_storage: 'denied' });
    await advance(1500);
    expect(answers()).toEqual([true, false, undefined]);
  });

  test('push works as before, for the page and for a tag manager that wraps it', async () => {
    const heard = [];
    const wrap = (name) => {
      const { push } = dataLayer;
      dataLayer.push = (...entries) => heard.push(name) && push.apply(dataLayer, entries);
    };
    const { answers } = await pageWith('google', () => {
      window.dataLayer = [null];
      wrap('early');
    });
    wrap('late');
    expect(dataLayer.push({ event: 'view' }, undefined)).toBe(3);
    gtag('consent', 'update', granted);
    expect([answers()[0], heard]).toEqual([true, ['late', 'early', 'late', 'early']]);
  });

  test.each([
    ['push is replaced', () => Object.assign(dataLayer, { push: Array.prototype.push })],
    ['the array is replaced', () => Object.assign(window, { dataLayer: [] })],
    ['old entries are dropped', () => dataLayer.splice(0)],
  ])('a withdrawal holds the next job after %s', async (_name, disturb) => {
    const { runs } = await pageWith('google', () => gtag('consent', 'update', granted));
    disturb();
    expect(await runs()).toBe(true);
    gtag('consent', 'update', denied);
    expect(await runs()).toBe(false);
  });

  test('nothing is stored before there is an answer', async () => {
    await pageWith('google', () => gtag('consent', 'default', denied));
    expect(localStorage.length).toBe(0);
  });

  test('it works where localStorage is forbidden', async () => {
    const { runs } = await pageWith('google', () => {
      vi.stubGlobal('localStorage', undefined);
      gtag('consent', 'update', granted);
    });
    expect(await runs()).toBe(true);
    gtag('consent', 'update', denied);
    expect(await runs()).toBe(false);
  });
});

describe('the state of Google’s script', () => {
  const snippet = (kind, fields) => () => gtag('consent', kind, fields);
  const template = (kind, fields) => () => googleTag.command(kind, fields);
  const load = (region) => () => googleTag.load(region);
  const regional = [snippet('default', { ...denied, region: ['ES'] }), snippet('default', granted)];

  describe.each(['before', 'after'])('%s the runtime', (when) => {
    test.each([
      [
        'a template refuses a granted default',
        [snippet('default', granted), load(), template('update', denied)],
        false,
      ],
      ['a template grants a denied default', [snippet('default', denied), load(), template('update', granted)], true],
      ['templates alone grant', [load(), template('default', denied), template('update', granted)], true],
      ['a template’s granted default grants', [load(), template('default', granted)], true],
      [
        'a template’s denial on load is no answer',
        [load(), template('default', denied), template('update', denied)],
        undefined,
      ],
      [
        'a template undoes an update in dataLayer',
        [snippet('update', granted), load(), template('update', denied)],
        false,
      ],
      [
        'a template grants after a denial on load',
        [snippet('update', denied), load(), template('update', granted)],
        true,
      ],
      [
        'dataLayer undoes a template’s update',
        [load(), template('update', granted), snippet('update', denied)],
        // A late reader finds no trace of the grant.
        when === 'after' ? false : undefined,
      ],
      [
        'an update in dataLayer beats a template’s default',
        [snippet('update', granted), load(), template('default', denied)],
        true,
      ],
      ['the visitor is outside the denied regions', [...regional, load('US')], true],
      ['the visitor is inside them', [...regional, load('ES')], undefined],
      [
        'the visitor is in the one granted region',
        [snippet('default', { ...granted, region: ['US'] }), load('US')],
        true,
      ],
    ])('%s', async (_name, steps, answer) => {
      const { answers, runs, logs } = await pageWith('google', () => {
        if (when === 'before') for (const step of steps) step();
      });
      for (const step of when === 'after' ? steps : []) {
        step();
        await advance(1000);
      }
      await advance(20_000);
      expect([answers()[0], await runs(), logs]).toEqual([answer, answer === true, []]);
    });
  });

  test('a template’s change counts at once', async () => {
    const { answers } = await pageWith('google', () => {
      googleTag.load();
      googleTag.command('default', denied);
    });
    googleTag.command('update', granted);
    expect(answers()[0]).toBe(true);
    googleTag.command('update', denied);
    expect(answers()[0]).toBe(false);
  });

  test('an update that the script has not read beats its default', async () => {
    const { runs } = await pageWith('google', () => {
      googleTag.load();
      googleTag.command('default', granted);
      window.dataLayer = [];
      gtag('consent', 'update', denied);
    });
    expect(await runs()).toBe(false);
  });

  test('a template’s granted default waits out wait_for_update', async () => {
    const { answers } = await pageWith('google', () => {
      googleTag.load();
      googleTag.command('default', { ...granted, wait_for_update: 2500 });
    });
    await advance(2400);
    expect(answers()[0]).toBe(undefined);
    await advance(100);
    expect(answers()[0]).toBe(true);
  });

  test('a script that comes after everything was granted is followed without a job', async () => {
    const all = { ...granted, ad_storage: 'granted', functionality_storage: 'granted' };
    const { answers } = await pageWith('google', snippet('default', all));
    googleTag.load();
    googleTag.command('update', denied);
    await advance(1000);
    expect(answers()).toEqual([false, true, true]);
  });

  test('where the script is blocked, none of its state is made, and a regional default gets one message', async () => {
    const { runs, logs } = await pageWith('google', () => {
      for (const step of regional) step();
    });
    await advance(9000);
    expect(logs).toEqual([]);
    await advance(20_000);
    expect([await runs(), window.google_tag_data]).toEqual([false, undefined]);
    expect(logs).toEqual([expect.stringMatching(/region\. Load Google's script/)]);
  });

  test('a script that has no consent set is no consent tool', async () => {
    const { logs } = await pageWith('google', load());
    await advance(11_000);
    expect(logs).toEqual([expect.stringContaining('got none in 10 s')]);
  });
});

describe('a denied update, on a route with ifRefused: cancel', () => {
  const open = async (before) => {
    const page = await pageWith('google', before, { ifRefused: 'cancel' });
    return { ...page, id: page.mq.enqueue('job', 'early') };
  };
  const denyByDefault = () => gtag('consent', 'default', denied);

  test('on load holds the job, and Accept runs it', async () => {
    const { ran, logs } = await open(denyByDefault);
    complianzUpdate();
    await advance(20_000);
    expect([ran, localStorage.length]).toEqual([[], 1]);
    await duringGesture(() => complianzUpdate(['statistics']));
    await settle();
    expect([ran, logs]).toEqual([['early'], []]);
  });

  test('during a gesture is final, even after one on load', async () => {
    const { id, code } = await open(() => complianzUpdate());
    await duringGesture(() => complianzUpdate());
    await settle();
    expect(code(id)).toBe('refused');
  });

  test('within a click is final in a browser that lacks userActivation', async () => {
    const { id, code } = await open(denyByDefault);
    vi.stubGlobal('event', new MouseEvent('click'));
    complianzUpdate();
    await settle();
    expect(code(id)).toBe('refused');
  });

  test('through a template during a gesture is final, although no listener hears of it', async () => {
    const { id, code } = await open(() => {
      denyByDefault();
      googleTag.load();
    });
    await duringGesture(() => {
      googleTag.command('update', denied);
      return advance(1000);
    });
    expect(code(id)).toBe('refused');
  });

  test('is final on the next page if it was final on this one', async () => {
    await open(denyByDefault);
    await duringGesture(() => complianzUpdate());
    const stored = localStorage.getItem('nextmq:consent:google');
    delete window.dataLayer;
    const { id, code } = await open(() => {
      localStorage.setItem('nextmq:consent:google', stored);
      complianzUpdate();
    });
    await settle();
    expect(code(id)).toBe('refused');
  });

  test('on load is no answer after a yes on an earlier page, which the tool has let expire', async () => {
    const { id, status } = await open(() => {
      localStorage.setItem('nextmq:consent:google', 'analytics_storage=true_1');
      complianzUpdate();
    });
    await settle();
    expect(status(id)).toBe('pending');
  });

  test('on load is no refusal if a click brings the runtime, or Google’s script repeats it during one', async () => {
    const { id, status } = await open(() => {
      complianzUpdate();
      setNavigator('userActivation', { isActive: true });
    });
    googleTag.load();
    await advance(1000);
    expect(status(id)).toBe('pending');
  });
});

describe('consent:preferences', () => {
  const route = { requirements: 'consent:preferences' };

  test('is not met where only functionality_storage is granted, and one message names the other type', async () => {
    const { answers, runs, logs } = await pageWith('google', () => complianzUpdate(), route);
    expect([answers()[2], await runs()]).toEqual([undefined, false]);
    await duringGesture(() => complianzUpdate(['statistics']));
    expect([answers()[2], await runs()]).toEqual([false, false]);
    expect(logs).toEqual([expect.stringContaining('but not personalization_storage. Map "consent:preferences"')]);
    complianzUpdate(['preferences']);
    expect(await runs()).toBe(true);
  });

  test('goes by functionality_storage alone if it is mapped to that', async () => {
    const mapping = { 'consent:preferences': 'functionality_storage' };
    const { runs, logs } = await pageWith({ source: 'google', mapping }, () => complianzUpdate(), route);
    expect([await runs(), logs]).toEqual([true, []]);
  });

  test.each(['functionality_storage', 'personalization_storage'])(
    'goes by %s if the tool sets no other',
    async (type) => {
      const { runs } = await pageWith('google', () => gtag('consent', 'update', { [type]: 'granted' }), route);
      expect(await runs()).toBe(true);
    },
  );

  test.each([
    ['is never set', denied, undefined],
    ['has a denied default, and is in no update', { ...denied, functionality_storage: 'denied' }, granted],
  ])('gets one message that names a type which %s', async (_name, byDefault, update) => {
    const { runs, logs } = await pageWith('google', () => gtag('consent', 'default', byDefault), route);
    if (update) gtag('consent', 'update', update);
    await advance(30_000);
    expect(await runs()).toBe(false);
    expect(logs).toEqual([expect.stringContaining('does not set "functionality_storage". Map "consent:preferences"')]);
  });
});
