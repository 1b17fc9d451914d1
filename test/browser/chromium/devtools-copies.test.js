import { expect, test } from 'vitest';
import { gate } from '../../support/browser.js';
import {
  containing,
  exported,
  historyOf,
  openJob,
  press,
  readyPanel,
  rows,
  showTab,
  textsOf,
} from '../../support/panel.js';

const SHOP = {
  'shop.*': { copyTo: ['own', 'pixel'] },
  'own.*': '/handler.js',
  'pixel.*': { url: '/pixel.js', requirements: 'consent:marketing' },
};

const listed = (tab, name) => textsOf(tab.getByRole('list', { name }).getByRole('listitem'));

test('a job and its copies link to each other, in the export too', async () => {
  const { tab } = await readyPanel(SHOP);
  const id = await tab.evaluate(() => nextmq.enqueue('shop.purchase'));
  await textsOf(rows(tab)).toEqual(
    containing(
      /^pending pixel.shop.purchase copy .*Needs consent:marketing$/,
      /^completed own.shop.purchase copy /,
      /^completed shop.purchase original .*Copied to own, pixel$/,
    ),
  );
  await openJob(tab, 'Copied to');
  await listed(tab, 'Copies').toEqual(['own.shop.purchase completed', 'pixel.shop.purchase pending']);
  await press(tab, 'pixel.shop.purchase');
  await listed(tab, 'Copy of').toEqual(['shop.purchase completed']);
  await press(tab, 'shop.purchase');
  await textsOf(tab.locator('.head code')).toEqual(['shop.purchase']);

  const [pixel, own, original] = (await exported(tab)).jobs;
  expect([pixel.job.original.id, original.copies]).toEqual([id, [own.job.id, pixel.job.id]]);
  await showTab(tab, 'Routes');
  await textsOf(tab.getByRole('listitem')).toEqual(
    containing(/^shop.\* copyTo own copyTo pixel copies only$/, /^own/, /^pixel/),
  );
});

test('a restored copy names its original, and shows the requirements that it has from it', async () => {
  const { tab } = await readyPanel({
    'shop.*': { copyTo: 'own', requirements: 'signed-in' },
    'own.*': { url: '/handler.js', persist: true },
  });
  await tab.evaluate(() => nextmq.enqueue('shop.purchase'));
  await tab.reload();
  await openJob(tab, 'own.shop.purchase');
  await listed(tab, 'Copy of').toEqual(containing(/^shop.purchase\s*no longer listed$/));
  await listed(tab, 'Requirements').toEqual(containing(/^signed-in\s*not set$/));
});

test('a copy for a mistyped destination says which pattern it lacks', async () => {
  const { tab } = await readyPanel({ ...SHOP, 'shop.*': { copyTo: 'onw' }, '*': '/handler.js' });
  await tab.evaluate(() => nextmq.enqueue('shop.purchase'));
  await textsOf(rows(tab).first()).toEqual(containing(/No handler under a pattern that starts with onw$/));
  await showTab(tab, 'Routes');
  await textsOf(tab.getByRole('listitem').first()).toEqual(containing(/^onw.shop.purchase .*no handler$/));
});

test('the jobs that prepare has dropped or failed are listed as skipped, and cannot be retried', async () => {
  const { tab } = await readyPanel({ odd: '/handler.js' });
  await tab.evaluate(() => {
    nextmq.configure({ prepare: ({ type, payload }) => (type === 'bot' ? null : payload.missing.field) });
    for (const type of ['bot', 'odd']) nextmq.enqueue(type, {});
  });
  await showTab(tab, 'Skipped');
  await textsOf(rows(tab)).toEqual(
    containing(/^failed odd .*Rejected: prepare-failed/, /^cancelled bot .*Dropped by prepare$/),
  );
  for (const type of ['odd', 'bot']) {
    await openJob(tab, type);
    await textsOf(tab.locator('.head > *')).toEqual(['Back', type]);
  }
  await showTab(tab, 'Routes');
  await textsOf(tab.getByRole('listitem')).toEqual(containing(/^odd /));
});

test('a module’s set-up shows in its route, in its job’s row and in the history', async () => {
  const sdk = gate();
  const { tab } = await readyPanel(SHOP, {
    '/pixel.js': `export const setupRoute = ({ loadScript }) => loadScript('/sdk.js'); export default () => {}`,
    '/sdk.js': () => sdk().then(() => ''),
  });
  const expectRoute = async (state) => {
    await showTab(tab, 'Routes');
    await textsOf(tab.getByRole('listitem').last().locator('.badge')).toEqual([state]);
    await showTab(tab, 'Jobs');
  };
  await tab.evaluate(() => {
    nextmq.setRequirement('consent:marketing', true);
    nextmq.enqueue('shop.purchase');
  });
  await expectRoute('setting up');
  await openJob(tab, 'Waiting for the setupRoute of /pixel.js');
  sdk.open();
  await historyOf(tab).toEqual(expect.arrayContaining(containing(/^Set-up/, /^Attempt 1/)));
  await expectRoute('set up');
  await tab.evaluate(() => nextmq.setRequirement('consent:marketing', false));
  await expectRoute('set-up stopped');
});

test('a set-up that has failed shows why', async () => {
  const { tab } = await readyPanel(
    { job: '/pixel.js' },
    { '/pixel.js': `export function setupRoute() { throw new Error('blocked') }; export default () => {}` },
  );
  await tab.evaluate(() => outcome(nextmq.enqueue('job')));
  await showTab(tab, 'Routes');
  await textsOf(tab.getByRole('listitem')).toEqual(containing(/^job load-failed: .*blocked.* set-up failed$/));
});
