import { expect } from 'vitest';
import { tag, visit } from './browser.js';

export const DEVTOOLS = '<script type="module" src="/nextmq/devtools.js"></script>';

export const element = (attributes = 'open') => `<nextmq-devtools ${attributes}></nextmq-devtools>`;

const ROUTES = {
  'cart.add': '/handler.js',
  'analytics.*': { url: '/analytics.js', requirements: 'consent', retries: 2 },
  slow: '/slow.js',
};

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

export const rows = (tab) => tab.getByRole('listbox').getByRole('option');

export const textsOf = (locator) =>
  expect.poll(async () => (await locator.allTextContents()).map((text) => text.replace(/\s+/g, ' ').trim()));

export const containing = (...texts) => texts.map((text) => expect.stringMatching(text));

export const press = (tab, name) => tab.getByRole('button', { name, exact: true }).click();

export const showTab = (tab, name) => tab.getByRole('tab', { name }).click();
