import { expect, test } from 'vitest';
import { addFrame, eventually, gate, hitsOf, idle, serve } from '../support/browser.js';
import { press } from '../support/panel.js';
import { open, openHydrated, textOf } from './app.js';

/** The tests of the pages in cases/. */
export function testWrapper(url) {
  test('eventName on the bridge alone names the provider and DevTools, and a plain setRequirement releases', async () => {
    const { tab, problems } = await openHydrated(url('/named'));
    await tab.evaluate(() => send({ type: 'ignored' }));
    await tab.click('#a');
    await textOf(tab, '[role=listbox] .why').toEqual(['Needs consent']);
    await press(tab, 'Grant');
    await textOf(tab, '#a').toEqual(['first got a']);
    expect(await tab.evaluate(async () => (await nextmq.ready()).inspect().jobs)).toEqual([]);
    expect(problems).toEqual([]);
  });

  test('the set-up in the docs works', async () => {
    const { tab } = await openHydrated(url('/docs'));
    await press(tab, 'Add to cart');
    await press(tab, 'Added 42');
    await textOf(tab, 'body > button').toEqual(['completed']);
  });

  test('the docs’ way to clear JSX on a change of route works', async () => {
    const { tab, problems } = await openHydrated(url('/routed/first'));
    await tab.evaluate(() => send({ type: 'cart.add', payload: { ean: '7' } }));
    await textOf(tab, 'body > button').toEqual(['Added 7']);
    await tab.getByRole('link').click();
    await textOf(tab, 'body > button').toEqual([]);
    expect([tab.url(), problems]).toEqual([url('/routed/second'), []]);
  });

  test('notFound() in a handler shows the not-found page where route groups have the root layouts', async () => {
    const { tab } = await openHydrated(url('/effects'));
    await tab.evaluate(() => send({ type: 'missing' }));
    await tab.getByText('This page could not be found').waitFor();
    expect(await tab.locator('output').count()).toBe(0);
  });

  test('three pairs side by side are isolated, dedupe keys included', async () => {
    const { tab, problems } = await openHydrated(url('/three'));
    for (const name of 'abc') await tab.click(`#${name}`);
    await textOf(tab, 'button[id]:not([id^=next])').toEqual(['first got a', 'second got b', 'third got c']);
    expect(problems).toEqual([]);
  });

  test('a URL map and frames work from a server file alone, for a job from an inline script and one from a frame', async () => {
    const partner = await serve({
      '/': `<script src="/nextmq/nextmq-frame.js" data-host="${url('')}"></script>
        <script>nextmq.result(nextmq.enqueue('job', 'frame')).then(hit)</script>`,
    });
    const { tab, problems } = await open(url(`/url-map?partner=${partner.origin}`));
    expect(await tab.evaluate(() => early)).toBe('handled nextmq');
    await addFrame(tab, partner.origin);
    await hitsOf(partner).toEqual(['handled frame']);
    expect(problems).toEqual([]);
  });

  test('a server file passes prepare, headers, body and a consent source, and useJobs counts the copy', async () => {
    const requests = [];
    const { tab, problems } = await openHydrated(url('/functions'));
    await tab.route('**/collect', (route) => requests.push(route.request()) && route.fulfill({ status: 204 }));
    await tab.evaluate(() => send({ type: 'buy', payload: 'kettle' }));
    await textOf(tab, 'output').toEqual(['1 unsent']);
    await tab.evaluate(() => Object.assign(window, { token: 'secret' }).nextmq.setRequirement('signed-in', true));
    await textOf(tab, 'output').toEqual(['0 unsent']);
    expect([requests.map((request) => [request.headers()['x-token'], request.postData()]), problems]).toEqual([
      [['secret', 'own.buy: kettle, prepared, prepared']],
      [],
    ]);
  });

  test('a script tag and the wrapper share one queue', async () => {
    const { tab, problems } = await open(url('/shared'));
    expect(await tab.evaluate(() => nextmq.result(nextmq.enqueue('tagged', 1)))).toBe('handled 1');
    expect(await tab.evaluate(() => nextmq.result(nextmq.enqueue('other', 2)))).toBe('first got 2');
    await tab.click('#a');
    await textOf(tab, '#a').toEqual(['first got a']);
    expect(await tab.evaluate(async () => (await nextmq.ready()).inspect().jobs.length)).toBe(3);
    expect(problems).toEqual([]);
  });

  test('however long hydration takes, a job that waits for the provider raises no warning', async () => {
    const chunks = gate();
    const { tab, problems } = await open(url('/shared'), async (tab) => {
      await tab.clock.install();
      await tab.route('**/_next/**/*.js*', (route) => chunks().then(() => route.continue()));
    });
    const id = await tab.evaluate(() => nextmq.enqueue('other', 2));
    await eventually(tab, (id) => nextmq.getJobStatus(id).waitingFor, id).toEqual(['handler']);
    await tab.clock.runFor(10_000);
    chunks.open();
    expect([await tab.evaluate((id) => nextmq.result(id), id), problems]).toEqual(['first got 2', []]);
    expect(await tab.evaluate(() => nextmq.link.isHydrating)).toBe(false);
  });

  test.each([
    ['is lost to hydration', 'rename.early', 'Renamed', 'From the server'],
    ['stays if it waits for the docs’ requirement', 'rename.gated', 'From the server', 'Renamed'],
  ])('a change to the DOM by a tag’s handler %s', async (_, type, before, after) => {
    const chunks = gate();
    const { tab } = await open(url('/hydration'), (tab) =>
      tab.route('**/_next/**/*.js*', (route) => chunks().then(() => route.continue())),
    );
    await tab.evaluate((type) => nextmq.enqueue(type), type);
    await idle(tab);
    await textOf(tab, 'h1').toEqual([before]);
    chunks.open();
    await eventually(tab, () => nextmq.getRequirement('hydrated')).toBe(true);
    await textOf(tab, 'h1').toEqual([after]);
  });

  test('under a strict CSP the nonce lets the loader run, and </script> in a name stays text', async () => {
    const name = '</script><script>faults.push("ran")</script>';
    const response = await fetch(url('/strict'));
    expect(response.headers.get('content-security-policy')).toContain('nonce');
    expect(await response.text()).not.toContain(name);
    const { tab, problems } = await open(url('/strict'));
    const result = await tab.evaluate(async (name) => {
      send({ type: 'job', payload: 'event' }, name);
      const bridge = nextmq.instance(name);
      return bridge.result((await bridge.ready()).inspect().jobs[0].job.id);
    }, name);
    expect([result, problems]).toEqual(['handled event', []]);
  });

  test('nothing passes between server requests, and each has the loader once', async () => {
    const names = ['north', 'south', 'east'];
    const read = (name) => fetch(url(`/request?name=${name}`)).then((response) => response.text());
    const pages = [await read(names[0]), ...(await Promise.all(names.slice(1).map(read)))];
    expect(pages.map((html) => html.match(/data-event-name="\w+"|<p>was met: \w+/g))).toEqual(
      names.map((name) => [`data-event-name="${name}"`, '<p>was met: false']),
    );
  });

  test('a job from a child’s effect runs once, and its JSX sees the contexts above; reset() removes it', async () => {
    const { tab, problems } = await open(url('/effects'));
    await textOf(tab, '.note').toEqual(['effect in dusk']);
    expect(await tab.evaluate(() => calls)).toEqual(['note']);
    await tab.evaluate(() => nextmq.reset());
    await textOf(tab, '.note').toEqual([]);
    expect(problems).toEqual([]);
  });

  test('a new processor identity restarts nothing, and useJobStatus renders for its own job only', async () => {
    const { tab, problems } = await openHydrated(url('/effects'));
    await tab.evaluate(() => watch(nextmq.enqueue('long')));
    await textOf(tab, 'output').toEqual(['processing half']);
    await press(tab, 'Render');
    await tab.evaluate(() => finish());
    await textOf(tab, 'output').toEqual(['completed half']);

    const before = await tab.evaluate(() => renders);
    const versions = await tab.evaluate(() =>
      Promise.all(Array.from({ length: 1001 }, () => nextmq.result(nextmq.enqueue('version')))),
    );
    await press(tab, 'Render');
    await textOf(tab, 'output').toEqual(['completed half']);
    expect(new Set(versions)).toEqual(new Set([2]));
    expect(await tab.evaluate(() => [renders, bridges.size, calls.filter((type) => type === 'long').length])).toEqual([
      before,
      1,
      1,
    ]);
    expect(problems).toEqual([]);
  });

  test('JSX that throws costs only itself, and the newest 100 are kept', async () => {
    const { tab, problems } = await openHydrated(url('/effects'));
    await tab.evaluate(() => nextmq.enqueue('broken'));
    await expect
      .poll(() => problems)
      .toContainEqual(expect.stringContaining('[nextmq] the JSX of job "broken" failed'));
    await tab.evaluate(() => Array.from({ length: 105 }, (_, number) => nextmq.enqueue('note', number)));
    await textOf(tab, '.note').toEqual(Array.from({ length: 100 }, (_, number) => `${number + 5} in dusk`));
  });

  test('jobs wait while no provider is mounted', async () => {
    const { tab } = await openHydrated(url('/effects'));
    await press(tab, 'Render');
    await press(tab, 'Toggle');
    const id = await tab.evaluate(() => nextmq.enqueue('note', 'late'));
    await eventually(tab, (id) => nextmq.getJobStatus(id).waitingFor, id).toEqual(['handler']);
    await press(tab, 'Toggle');
    await textOf(tab, '.note').toContain('late in dusk');
  });
}
