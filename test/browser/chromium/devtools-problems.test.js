import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { context, hitsOf, tag, visit, whenReady } from '../../support/browser.js';
import {
  containing,
  DEVTOOLS,
  element,
  exported,
  press,
  rows,
  showTab,
  TABS,
  textsOf,
  troubledPanel,
} from '../../support/panel.js';

const fixture = (name, release) => readFileSync(`test/fixtures/${name}-${release}.txt`, 'utf8');

const answer = (tab, key, name) => tab.getByRole('group', { name: key }).getByRole('button', { name }).click();

test('problems from before the element, while it is closed and while it is open are counted and listed', async () => {
  const { tab } = await visit(tag({ job: { url: '/handler.js', colour: 'red' } }));
  await whenReady(tab);
  await tab.evaluate(
    (html) => document.body.append(document.createRange().createContextualFragment(html)),
    DEVTOOLS + element(''),
  );
  await textsOf(tab.getByRole('button')).toEqual(['NextMQ 1 problem']);
  await tab.evaluate(() => nextmq.configure({ maxPending: 'many' }));
  await press(tab, 'NextMQ 2 problems');
  await showTab(tab, 'Problems');
  await tab.evaluate(() => nextmq.setRequirement('consent', 'yes'));
  await textsOf(tab.getByRole('tab', { selected: true })).toEqual(['Problems 3']);
  await textsOf(tab.getByRole('listitem')).toEqual(
    containing(/warning route "job": unknown field "colour"/, /error .*maxPending/, /warning .*"yes"/),
  );
  const listed = await tab.getByRole('listitem').allTextContents();
  const logged = await tab.evaluate(() => logs);
  for (const [index, text] of listed.entries()) expect(logged[index]).toContain(text.split('Fix: ')[1]);

  await tab.evaluate(() => {
    nextmq.setRequirement('consent', undefined);
    nextmq.instance('chat');
  });
  await tab.getByLabel('Instance').selectOption('chat');
  await textsOf(tab.locator('.empty')).toEqual(['No warnings or errors.']);
});

test('a call with wrong arguments is listed as a problem', async () => {
  const { tab } = await visit(tag() + DEVTOOLS + element());
  await tab.evaluate(() => {
    nextmq.on('job');
    nextmq.cancel(42);
  });
  await showTab(tab, 'Problems');
  await textsOf(tab.getByRole('listitem')).toEqual(containing(/error on: .*got \("job"\)/, /error cancel: .*got 42/));
});

test('the switch sets each of the three answers', async () => {
  const { site, tab } = await visit(tag() + DEVTOOLS + element());
  await tab.evaluate(() => nextmq.enqueue('job', 'ran', { requirements: 'consent' }));
  await showTab(tab, 'Requirements');
  const pressed = () => textsOf(tab.getByRole('button', { pressed: true }));
  await pressed().toEqual(['not answered']);
  for (const [name, value] of [
    ['refused', false],
    ['not answered', undefined],
    ['granted', true],
  ]) {
    expect(site.hits).toEqual([]);
    await answer(tab, 'consent', name);
    await pressed().toEqual([name]);
    expect(await tab.evaluate(() => nextmq.link.page.requirements.get('consent'))).toBe(value);
  }
  await hitsOf(site).toEqual(['ran']);
});

test('a consent source is named with its requirements, which a switch can hold back but not grant', async () => {
  const { tab } = await visit(tag({}, 'data-consent="cookieconsent"') + DEVTOOLS + element(), {
    '/cc.js': readFileSync('node_modules/vanilla-cookieconsent/dist/cookieconsent.umd.js', 'utf8'),
  });
  await tab.addScriptTag({ url: '/cc.js' });
  await tab.evaluate(async () => {
    nextmq.setRequirement('signed-in', true);
    const translations = { en: { consentModal: {}, preferencesModal: { sections: [] } } };
    const categories = { analytics: {}, marketing: {}, preferences: {} };
    await CookieConsent.run({
      categories,
      language: { default: 'en', translations },
      autoShow: false,
      hideFromBots: false,
    });
  });
  await showTab(tab, 'Requirements');
  await textsOf(tab.locator('.banner')).toEqual(containing(/^Consent source: cookieconsent/));
  await textsOf(tab.getByRole('listitem').filter({ hasText: 'Set by cookieconsent' }).locator('code')).toEqual([
    'consent:analytics',
    'consent:marketing',
    'consent:preferences',
  ]);
  const pressed = () => textsOf(tab.getByRole('button', { pressed: true }));
  await pressed().toEqual(['not answered', 'not answered', 'not answered', 'true']);
  await tab.evaluate(() => CookieConsent.acceptCategory(['analytics']));
  await pressed().toEqual(['granted', 'refused', 'refused', 'true']);

  await answer(tab, 'consent:marketing', 'granted');
  await answer(tab, 'consent:analytics', 'not answered');
  await pressed().toEqual(['not answered', 'refused', 'refused', 'true']);
  await answer(tab, 'consent:analytics', 'granted');
  await pressed().toEqual(['granted', 'refused', 'refused', 'true']);
  await showTab(tab, 'Problems');
  await textsOf(tab.getByRole('listitem')).toContainEqual(expect.stringMatching(/warning .*"consent:marketing"/));
});

test('a custom consent source is named, and so is a setting that could not be read', async () => {
  const { tab } = await visit(tag() + DEVTOOLS + element());
  await tab.evaluate(() => nextmq.configure({ consent: { source: { read: () => ({ analytics: true }) } } }));
  await whenReady(tab);
  await showTab(tab, 'Requirements');
  await textsOf(tab.locator('.banner')).toEqual(containing(/^Consent source: custom/));
  await textsOf(tab.getByRole('listitem').first()).toEqual(containing(/^consent:analytics Set by the site's read/));
  for (const consent of ['wordpress', 'cookieyes']) {
    await tab.evaluate((consent) => nextmq.configure({ consent }), consent);
    await textsOf(tab.getByRole('listitem').first()).toEqual(containing(`Set by ${consent}`));
  }
  await tab.evaluate(() => nextmq.configure({ consent: 'no such tool' }));
  await textsOf(tab.locator('.banner')).toEqual(containing(/could not be read: see Problems/));
  await textsOf(tab.getByRole('listitem').filter({ hasText: 'Set by' })).toEqual([]);
});

test('a requirement that is no consent is true or false, and never refused', async () => {
  const routes = { save: { requirements: 'signed-in' }, sync: { requirements: 'signed-in', ifRefused: 'cancel' } };
  const { tab } = await visit(tag({ ...routes, '*': '/handler.js' }) + DEVTOOLS + element());
  await tab.evaluate(() => {
    nextmq.setRequirement('signed-in', false);
    for (const type of ['sync', 'save']) nextmq.enqueue(type);
  });
  await textsOf(rows(tab)).toEqual(containing(/Needs signed-in, which is false$/, /signed-in was false$/));
  await showTab(tab, 'Requirements');
  await textsOf(tab.getByRole('group', { name: 'signed-in' }).getByRole('button')).toEqual([
    'true',
    'false',
    'not set',
  ]);
  await textsOf(tab.getByRole('button', { pressed: true })).toEqual(['false']);
});

test('a rule that could not be read and the network are explained, and have no switch', async () => {
  const { tab } = await troubledPanel();
  await textsOf(rows(tab).filter({ hasText: 'chat.open' })).toEqual(
    containing(/Held by an unreadable rule \(route "chat.open"\): see Problems/),
  );
  await tab.evaluate(() => {
    nextmq.setRequirement('invalid route "chat.open"', true);
    nextmq.enqueue('order.send', 0, { requirements: 'browser:online', delay: 600_000 });
  });
  await context.setOffline(true);
  await showTab(tab, 'Requirements');
  await textsOf(tab.getByRole('listitem').filter({ hasNot: tab.getByRole('button') })).toEqual(
    containing(
      /^browser:online holds 1 job .* offline$/,
      /^invalid route "chat.open" holds 1 job .*not be read.* never met$/,
    ),
  );
});

test('a job that a refusal has ended is listed as skipped, with the requirement', async () => {
  const { tab } = await troubledPanel();
  await showTab(tab, 'Skipped');
  await textsOf(rows(tab)).toEqual(containing(/^cancelled ads.view .*consent:marketing was refused/));
});

test.each([
  ['the 1.1 runtime', '1.1', ['runtime'], /unknown field "colour"/],
  ['the 1.0 loader', '1.0', ['loader'], /unknown field "colour"/],
  ['the 1.0 runtime', '1.0', ['runtime'], /warns only in the console/],
  ['both from 1.0', '1.0', ['loader', 'runtime'], /warns only in the console/],
])('every view works with %s', async (_title, release, old, problem) => {
  const paths = { loader: '/nextmq/nextmq.js', runtime: '/nextmq/runtime.js' };
  const routes = { job: { url: '/handler.js', requirements: 'consent', colour: 'red' }, empty: '/empty.js' };
  const { site, tab } = await visit(tag(routes) + DEVTOOLS + element(), {
    '/empty.js': 'export {}',
    ...Object.fromEntries(old.map((name) => [paths[name], fixture(name, release)])),
  });
  await tab.evaluate(() => nextmq.enqueue('job', 'ran') && outcome(nextmq.enqueue('empty')));
  await rows(tab).filter({ hasText: 'Needs consent' }).click();
  for (const name of TABS) {
    await showTab(tab, name);
    await tab.getByRole('tabpanel', { name }).waitFor();
  }
  await showTab(tab, 'Problems');
  await textsOf(tab.getByRole('tabpanel')).toEqual(containing(problem));
  await showTab(tab, 'Requirements');
  await answer(tab, 'consent', 'granted');
  await hitsOf(site).toEqual(['ran']);
  await showTab(tab, 'Timeline');
  await rows(tab).filter({ hasText: 'completed' }).click();
  await textsOf(tab.getByRole('listitem').last()).toEqual(containing(/^Attempt 1/));
  expect((await exported(tab)).jobs).toHaveLength(2);
});
