import { readFile } from 'node:fs/promises';
import { expect } from 'vitest';
import { failing, tag, visit, whenReady } from './browser.js';

export const DEVTOOLS = '<script type="module" src="/nextmq/devtools.js"></script>';

export const element = (attributes = 'open') => `<nextmq-devtools ${attributes}></nextmq-devtools>`;

export const TABS = ['Jobs', 'Timeline', 'Requirements', 'Routes', 'Problems', 'Skipped', 'Send'];

const ROUTES = {
  'cart.add': '/handler.js',
  'analytics.*': { url: '/analytics.js', requirements: 'consent', retries: 2 },
  slow: '/slow.js',
};

export async function readyPanel(routes, files) {
  const page = await visit(tag(routes) + DEVTOOLS + element(), files);
  await whenReady(page.tab);
  return page;
}

/** A page with the open panel and a job in every state. */
export async function busyPanel(attributes = 'open') {
  const page = await visit(tag(ROUTES) + DEVTOOLS + element(attributes), {
    '/analytics.js': 'export default () => "tracked"',
    '/slow.js': () => new Promise(() => {}),
  });
  await page.tab.evaluate(async () => {
    nextmq.configure({ handlers: { upload: { lane: 'uploads', timeout: 0 } } });
    nextmq.on('broken', (job) => (window.isMended ? 'mended' : job.missing.field));
    nextmq.on('upload', (_job, { progress }) => new Promise(() => progress(0.5)));
    await outcome(nextmq.enqueue('cart.add', { ean: '42', options: { gift: true } }, { dedupeKey: 'cart' }));
    await outcome(nextmq.enqueue('broken'));
    nextmq.enqueue('cart.add', {}, { dedupeKey: 'cart' });
    nextmq.push({ type: 'odd', delay: 'soon' });
    nextmq.enqueue('analytics.view');
    nextmq.enqueue('upload');
    nextmq.enqueue('upload');
    nextmq.enqueue('orphan');
    nextmq.enqueue('slow');
    for (const text of ['a', 'ab']) nextmq.enqueue('cart.add', text, { dedupeKey: 'later', delay: 600_000 });
  });
  // Until the panel has drawn them all, a click could land on a row that is about to move.
  if (attributes === 'open') await page.tab.getByText('Delayed').waitFor();
  return page;
}

const TROUBLED_ROUTES = {
  'analytics.*': { post: '/collect', requirements: 'consent:analytics', batch: { size: 2 }, retryDelay: 200 },
  'ads.*': { url: '/handler.js', requirements: 'consent:marketing', ifRefused: 'cancel', preload: true },
  'wishlist.save': { url: '/handler.js', requirements: 'signed-in', persist: true },
  'order.send': { url: '/flaky.js', retries: 3, retryDelay: 100, colour: 'red' },
  'chat.open': { url: '/handler.js', requirements: 7 },
};

const FLAKY = `export default async (job, { attempt }) => {
  await hit(attempt);
  if (attempt < 3) throw new Error('out of stock ' + attempt);
}`;

/** A page with config errors in its settings, and jobs that were retried, posted, refused, held and stored. */
export async function troubledPanel(attributes = 'open') {
  const page = await visit(tag(TROUBLED_ROUTES) + DEVTOOLS + element(attributes), {
    '/collect': failing(1, 202),
    '/flaky.js': FLAKY,
  });
  await page.tab.evaluate(() => nextmq.ready().then(() => nextmq.enqueue('wishlist.save', { ean: '42' })));
  await page.tab.reload();
  await page.tab.evaluate(async () => {
    await nextmq.ready();
    nextmq.enqueue('chat.open');
    nextmq.enqueue('ads.view');
    nextmq.setRequirement('consent:marketing', false);
    const ids = [nextmq.enqueue('analytics.view'), nextmq.enqueue('analytics.click')];
    await nextmq.result(nextmq.enqueue('order.send', { order: 1042 }, { delay: 100, maxWait: 5000 }));
    nextmq.setRequirement('consent:analytics', true);
    await Promise.all(ids.map(nextmq.result));
  });
  if (attributes === 'open') await page.tab.getByText('answered 202').first().waitFor();
  return page;
}

export const rows = (tab) => tab.getByRole('listbox').getByRole('option');

export const textsOf = (locator) =>
  expect.poll(async () => (await locator.allTextContents()).map((text) => text.replace(/\s+/g, ' ').trim()));

export const containing = (...texts) => texts.map((text) => expect.stringMatching(text));

export const press = (tab, name) => tab.getByRole('button', { name, exact: true }).click();

export const openJob = (tab, hasText) => rows(tab).filter({ hasText }).click();

/** Whether a job is queued for long enough to get a row depends on the machine. */
export const historyOf = (tab) =>
  textsOf(tab.getByRole('list', { name: 'History' }).getByRole('listitem').filter({ hasNotText: 'Queued' }));

export async function exported(tab) {
  const download = tab.waitForEvent('download');
  await press(tab, 'Export');
  return JSON.parse(await readFile(await (await download).path(), 'utf8'));
}

export const showTab = (tab, name) => tab.getByRole('tab', { name }).click();
