/** `prepare`, `copyTo` and `watchJobs` together, across pages. */
import { expect, test } from 'vitest';
import { eventually, hitsOf, idle, logsOf, openTab, script, tag } from '../support/browser.js';
import { collectingSite, fullTag } from '../support/collector.js';
import { expectEmptyStorage, openReady } from '../support/storage.js';

const ROUTES = {
  'shop.*': { copyTo: ['own', 'pixel'] },
  'own.*': { post: '/collect', requirements: 'consent:analytics', persist: true, batch: { wait: 0 } },
  'pixel.*': { url: '/pixel.js', requirements: 'consent:marketing', persist: true },
};
const PIXEL = 'export default (job) => hit([job.original.type, job.payload, new URL(job.pageUrl).pathname])';

const grant = (tab, ...keys) => tab.evaluate((keys) => keys.map((key) => nextmq.setRequirement(key, true)), keys);

const asUser = (user) =>
  script((user) => {
    nextmq.configure({
      prepare(job) {
        if (!job.original) job.payload = { ...job.payload, user };
        if (job.type.startsWith('pixel.')) delete job.payload.user;
      },
    });
  }, user);

test('copies are stored before the dispatch returns, and each goes with its own consent, page and user', async () => {
  const buyAndLeave = script(() => {
    sessionStorage.id = nextmq.enqueue('shop.purchase', { total: 79 });
    location.replace('/thanks');
  });
  const site = await collectingSite({
    '/checkout': fullTag(ROUTES) + asUser('buyer') + buyAndLeave,
    '/thanks': tag(ROUTES) + asUser('someone else'),
    '/pixel.js': PIXEL,
  });
  const tab = await openTab(`${site.origin}/blank`);
  await tab.evaluate(() => void setTimeout(() => location.assign('/checkout')));
  await expect.poll(() => site.count('/nextmq/storage.js')).toBe(1);

  await grant(tab, 'consent:analytics');
  const original = { id: await tab.evaluate(() => sessionStorage.id), type: 'shop.purchase' };
  const posted = { type: 'own.shop.purchase', payload: { total: 79, user: 'buyer' }, original };
  await expect.poll(() => site.jobs).toMatchObject([{ ...posted, pageUrl: `${site.origin}/checkout` }]);
  expect(site.count('/pixel.js')).toBe(0);

  await grant(tab, 'consent:marketing');
  await hitsOf(site).toEqual([['shop.purchase', { total: 79 }, '/checkout']]);
  await expectEmptyStorage(tab);
  expect(await logsOf(tab)).toEqual([]);
});

test('a stored original that has a handler is not copied again by the next page', async () => {
  const routes = { ...ROUTES, 'shop.*': { copyTo: 'own', url: '/handler.js', persist: true } };
  const site = await collectingSite({ '/': tag(routes) });
  site.files['/handler.js'] = () => new Promise(() => {});
  const tab = await openReady(site.origin);
  await grant(tab, 'consent:analytics');
  await tab.evaluate(() => nextmq.enqueue('shop.purchase', 1));
  await expect.poll(site.payloads).toEqual([1]);
  await eventually(tab, () => localStorage.length).toBe(1);

  site.files['/handler.js'] = 'export default (job) => hit(job.payload)';
  await tab.reload();
  await grant(tab, 'consent:analytics');
  await hitsOf(site).toEqual([1]);
  await idle(tab);
  await expectEmptyStorage(tab);
  expect(site.payloads()).toEqual([1]);
});

test('the live list has restored jobs, and failed ones for as long as they are stored', async () => {
  const watch = `<script type="module">
    import { watchJobs } from '/nextmq/core.js';
    watchJobs('shop.*').subscribe((jobs) => { window.listed = jobs.map(({ job, status }) => job.type + ' ' + status); });
  </script>`;
  const site = await collectingSite({ '/': tag(ROUTES) + watch });
  site.answer = () => 401;
  const tab = await openReady(site.origin);
  const id = await tab.evaluate(() => nextmq.enqueue('shop.save'));
  await tab.reload();
  await eventually(tab, () => window.listed).toEqual(['own.shop.save pending', 'pixel.shop.save pending']);
  await grant(tab, 'consent:analytics');
  await eventually(tab, () => window.listed).toEqual(['own.shop.save failed', 'pixel.shop.save pending']);
  await tab.evaluate((id) => nextmq.cancel(id), id);
  await eventually(tab, () => window.listed).toEqual([]);
  await expectEmptyStorage(tab);
  expect(site.count('/nextmq/runtime.bundler.js')).toBe(0);
});
