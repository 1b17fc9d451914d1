/** Jobs of `post` routes on a page that leaves or reloads. */
import { expect, test, vi } from 'vitest';
import { eventually, hitsOf, idle, logsOf, openTab, script, tag, whenReady } from '../support/browser.js';
import { arrivalAt, collectingSite, fullTag } from '../support/collector.js';
import { expectEmptyStorage, openReady, storedKeys } from '../support/storage.js';

/** Only leaving can send these. */
const SLOW = { post: '/collect', batch: { wait: 600_000 } };
const STORED = { post: '/collect', persist: true };

async function sendAndGo(tab, url) {
  await tab.evaluate((url) => {
    setTimeout(() => {
      for (const payload of [1, 2, 3]) send({ type: 'tap', payload });
      location.href = url;
    });
  }, url);
  await arrivalAt(tab, url);
}

test('what waits is sent when the page leaves for one without a queue', async () => {
  const site = await collectingSite({ '/': tag({ tap: SLOW }) });
  await sendAndGo(await openReady(site.origin), '/blank');
  await expect.poll(site.payloads).toEqual([1, 2, 3]);
});

test.each([
  ['an image', '<img src="/never.png" alt="">'],
  ['a script', '<body><script src="/never.js"></script>'],
])('so it is while %s keeps the page loading, when WebKit fires no pagehide', async (_name, slow) => {
  const leave = script(() => {
    send({ type: 'tap', payload: 1 });
    setTimeout(() => {
      send({ type: 'tap', payload: 2 });
      location.assign('/blank');
    }, 300);
  });
  const never = () => new Promise(() => {});
  const page = fullTag({ tap: SLOW }) + leave + slow;
  const site = await collectingSite({ '/go': page, '/never.png': never, '/never.js': never });
  site.answer = never;
  const tab = await openTab(`${site.origin}/blank`);
  await tab.evaluate(() => void setTimeout(() => location.assign('/go')));
  await expect.poll(() => [...new Set(site.payloads())].sort()).toEqual([1, 2]);
  await arrivalAt(tab, '/blank');
});

test('so is a job from the page’s own pagehide listener', async () => {
  const site = await collectingSite({ '/': tag({ tap: SLOW }) });
  const tab = await openReady(site.origin);
  await tab.evaluate(() => addEventListener('pagehide', () => send({ type: 'tap', payload: 'last' })));
  await tab.goto(`${site.origin}/blank`);
  await expect.poll(site.payloads).toEqual(['last']);
});

test('with persist, each click on a link arrives once if the collector answers before the next page', async () => {
  const track = script(() => {
    document.querySelector('a').addEventListener('click', () => send({ type: 'tap', payload: location.pathname }));
  });
  const site = await collectingSite();
  const paths = ['/1', '/2', '/3', '/4'];
  for (const [index, path] of paths.entries()) {
    const page = `${fullTag({ tap: STORED })}<a href="${paths[index + 1]}">Next</a>${track}`;
    // Comes only once the page before it has heard the collector's answer.
    site.files[path] = () => vi.waitUntil(() => site.hits.length >= index, 20_000).then(() => page);
  }
  const tab = await openReady(`${site.origin}/1`);
  for (const next of paths.slice(1)) {
    await tab.evaluate(() => {
      // During a navigation WebKit starts only requests with `keepalive`.
      nextmq.subscribe(({ status }) => status === 'completed' && navigator.sendBeacon('/hit', '{}'));
      setTimeout(() => document.querySelector('a').click());
    });
    await arrivalAt(tab, next);
  }
  await idle(tab);
  expect([site.payloads(), await storedKeys(tab)]).toEqual([paths.slice(0, -1), []]);
});

test('without persist, a job whose answer has not come when its page goes arrives once', async () => {
  const site = await collectingSite({ '/': tag({ tap: SLOW }) });
  site.answer = () => new Promise(() => {});
  const tab = await openReady(site.origin);
  await tab.evaluate(() => nextmq.enqueue('tap', 0));
  await tab.reload();
  await whenReady(tab);
  await sendAndGo(tab, '/blank');
  await expect.poll(site.payloads).toEqual([0, 1, 2, 3]);
});

test('a job without its consent does not leave with the page', async () => {
  const site = await collectingSite({ '/': tag({ tap: SLOW, gated: { ...SLOW, requirements: 'c' } }) });
  const tab = await openReady(site.origin);
  await tab.evaluate(() => {
    nextmq.setRequirement('c', true);
    nextmq.enqueue('gated', 'gated');
    nextmq.setRequirement('c', false);
  });
  await sendAndGo(tab, '/blank');
  await expect.poll(site.payloads).toEqual([1, 2, 3]);
});

test('after a reload, what was not acknowledged is sent again under the same ids', async () => {
  const site = await collectingSite({ '/': tag({ tap: STORED }, 'data-load="eager"') });
  site.answer = () => new Promise(() => {});
  const tab = await openReady(site.origin);
  const ids = await tab.evaluate(() => [1, 2].map((payload) => nextmq.enqueue('tap', payload)));
  await expect.poll(site.payloads).toEqual([1, 2]);
  for (const _ of [1, 2, 3, 4]) {
    const before = site.jobs.length;
    await tab.reload();
    await expect.poll(() => site.jobs.length).toBeGreaterThan(before);
  }
  expect(await storedKeys(tab)).toHaveLength(2);
  site.answer = () => 204;
  await tab.reload();
  await expectEmptyStorage(tab);
  expect([...new Set(site.jobs.map(({ id }) => id))]).toEqual(ids);
});

test('nextmq.full.js stores a job before its dispatch returns, and needs no other file', async () => {
  const leaveAtOnce = script(() => {
    send({ type: 'job', payload: 'handled' });
    send({ type: 'tap', payload: 'posted' });
    sessionStorage.stored = localStorage.length;
    location.replace('/next');
  });
  const routes = { tap: STORED, job: { url: '/handler.js', persist: true } };
  const site = await collectingSite({ '/go': fullTag(routes) + leaveAtOnce, '/next': fullTag(routes) });
  const tab = await openTab(`${site.origin}/blank`);
  await tab.evaluate(() => void setTimeout(() => location.assign('/go')));
  await hitsOf(site).toContain('handled');
  await expectEmptyStorage(tab);
  expect(await tab.evaluate(() => sessionStorage.stored)).toBe('2');
  expect([site.payloads()[0], new Set(site.jobs.map(({ id }) => id)).size]).toEqual(['posted', 1]);
  expect(new Set(site.requests.filter((path) => path.startsWith('/nextmq/')))).toEqual(
    new Set(['/nextmq/nextmq.full.js']),
  );
});

test('a job that is cut off while its page loads, when no event may tell of the leaving, is not lost', async () => {
  const leaveAtOnce = script(() => {
    nextmq.on('job', () => {
      const request = fetch('/never.txt');
      location.replace('/slow');
      return request;
    });
    send({ type: 'job', payload: 'cut off' });
  });
  const queue = fullTag({ job: { persist: true } });
  const next = queue + script(() => nextmq.on('job', (job) => hit(job.payload)));
  const site = await collectingSite({
    '/go': `${queue}${leaveAtOnce}<script src="/never.js"></script>`,
    '/slow': () => new Promise((resolve) => setTimeout(resolve, 500, next)),
    '/never.txt': () => new Promise(() => {}),
    '/never.js': () => new Promise(() => {}),
  });
  const tab = await openTab(`${site.origin}/blank`);
  await tab.evaluate(() => void setTimeout(() => location.assign('/go')));
  await hitsOf(site).toEqual(['cut off']);
  await expectEmptyStorage(tab);
});

test.each([
  ['before', (small, full) => full + small],
  ['after', (small, full) => small + full],
])('nextmq.full.js %s the small loader makes one queue with it', async (_order, join) => {
  const early = script(() => send({ type: 'job', payload: 'once' }));
  const site = await collectingSite({ '/': join(tag() + early, fullTag({ tap: STORED })) });
  const tab = await openTab(site.origin);
  expect(await tab.evaluate(() => outcome(nextmq.enqueue('tap', 1)))).toEqual({ result: { status: 204 } });
  await idle(tab);
  await eventually(tab, () => localStorage.length).toBe(0);
  expect([site.hits, site.payloads(), await logsOf(tab)]).toEqual([['once'], [1], []]);
});

test('with nextmq.full.js, an instance that is made later stores its first job at once too', async () => {
  const site = await collectingSite({ '/': fullTag() });
  const tab = await openTab(site.origin);
  const stored = await tab.evaluate(() => {
    const shop = nextmq.instance('shop');
    shop.configure({ handlers: { tap: { post: '/collect', persist: true } } });
    shop.enqueue('tap');
    return localStorage.length;
  });
  expect(stored).toBe(1);
});

test('a redirect that drops the body is no acknowledgement: the jobs go to where it leads', async () => {
  const site = await collectingSite({ '/': fullTag({ tap: { post: '/old' } }), '/old': { redirect: '/new' } });
  site.files['/new'] = (request) => (request.method === 'GET' ? 200 : site.files['/collect'](request));
  const tab = await openTab(site.origin);
  expect(await tab.evaluate(() => outcome(nextmq.enqueue('tap', 1)))).toEqual({ result: { status: 204 } });
  expect([site.payloads(), await logsOf(tab)]).toEqual([
    [1],
    [expect.stringContaining(`redirects to ${site.origin}/new`)],
  ]);
});
