/** The real posthog-js, pointed at this test's own site. */
import { readFileSync } from 'node:fs';
import { json } from 'node:stream/consumers';
import { expect, test } from 'vitest';
import { logsOf, tag, visit } from '../../support/browser.js';

const MODULE = `export async function setupRoute({ loadScript }) {
  await loadScript('/posthog.js');
  if (!posthog.__loaded) posthog.init('phc_test', {
    api_host: location.origin,
    advanced_disable_flags: true,
    disable_external_dependency_loading: true,
    disable_compression: true,
    request_batching: false,
    opt_out_useragent_filter: true,
    autocapture: false,
    capture_pageview: false,
  });
  posthog.opt_in_capturing({ captureEventName: false });
  return () => posthog.opt_out_capturing();
}
export default (job) => void posthog.capture(job.original.type, job.payload);`;

const ROUTES = {
  'shop.*': { copyTo: 'posthog' },
  'posthog.*': { url: '/vendor.js', requirements: 'consent:analytics' },
};

test('posthog-js is started, stopped and started again with the visitor’s consent', async () => {
  const events = [];
  const { site, tab } = await visit(tag(ROUTES), {
    '/vendor.js': MODULE,
    '/posthog.js': readFileSync('node_modules/posthog-js/dist/array.no-external.js', 'utf8'),
    '/e/': async (request) => {
      const body = await json(request);
      events.push(...[body.batch ?? body].flat().map(({ event }) => event));
      return 200;
    },
  });
  const answer = (value) => tab.evaluate((value) => nextmq.setRequirement('consent:analytics', value), value);
  const send = (type) => tab.evaluate((type) => nextmq.result(nextmq.enqueue(type)), type);

  await send('shop.first');
  expect(site.count('/posthog.js')).toBe(0);
  await answer(true);
  await expect.poll(() => events).toEqual(['shop.first']);

  await answer(false);
  await tab.evaluate(() => void posthog.capture('by the page, after the withdrawal'));
  await send('shop.second');
  await answer(true);
  await expect.poll(() => events).toEqual(['shop.first', 'shop.second']);
  expect([site.count('/posthog.js'), await logsOf(tab)]).toEqual([1, []]);
});
