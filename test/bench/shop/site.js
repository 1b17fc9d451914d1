/** The site of one visit: its pages, its scripts and its collector, on an origin of its own. */
import { once } from 'node:events';
import { createServer } from 'node:http';
import { buffer } from 'node:stream/consumers';
import { setTimeout as sleep } from 'node:timers/promises';
import { Collector } from './collector.js';

export const LATENCY = 100;

/** A page that a visitor goes on to answers slower than the collector, as one that a server must render does. */
const NEXT_PAGES = ['/next', '/elsewhere'];
const NEXT_PAGE_LATENCY = 300;

/** The browser blocks a request to any other origin, and tells the site of it. */
const POLICY = "default-src 'self' 'unsafe-inline' 'unsafe-eval' blob: data:; report-uri /blocked";

const HEAD = '<!doctype html><title>Shop</title><link rel="icon" href="data:,">';

/** Runs in the page. */
function send(count) {
  for (let done = 0; done < count; done++) track({ number: window.sent++ });
}

function pagesFor({ markup }, port) {
  const page = `${HEAD}${markup}<script>window.sent = 0; ${send}</script>
<a id="next" href="/next">Next</a> <a id="away" href="http://localhost:${port}/elsewhere">Away</a>`;
  return new Map([
    ['/', page],
    ['/next', page],
    // Modules, because those run in order: they are the first code that can call every contender.
    ['/landing', `${page}<script type="module">send(1)</script>`],
    [
      '/redirect',
      `${page}<script type="module">send(Number(location.hash.slice(1))); location.href = '/next'</script>`,
    ],
    ['/elsewhere', HEAD],
  ]);
}

/**
 * `fetched` has the paths of the scripts served, and `strays` every request that the benchmark does not allow.
 * `openedAt` is when the first page was asked for.
 */
export async function startSite(contender) {
  const { scripts } = contender;
  const site = { collector: new Collector(contender.eventsIn), fetched: new Set(), strays: [], isOffline: false };
  const server = createServer();
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const { port } = server.address();
  const pages = pagesFor(contender, port);

  function answer(method, path, bytes) {
    if (method === 'POST' && path.startsWith('/collect')) {
      const { status, headers, body } = site.collector.receive(bytes);
      return [status, { 'content-type': 'application/json', ...headers }, JSON.stringify(body)];
    }
    if (path === '/maintenance') return [method === 'GET' ? 503 : 405, { 'content-type': 'text/html' }, HEAD];
    if (pages.has(path)) {
      site.openedAt ??= performance.now();
      return [200, { 'content-type': 'text/html', 'content-security-policy': POLICY }, pages.get(path)];
    }
    if (scripts.has(path)) {
      site.fetched.add(path);
      return [200, { 'content-type': 'text/javascript', 'cache-control': 'max-age=3600' }, scripts.get(path)];
    }
    site.strays.push(path === '/blocked' ? JSON.parse(bytes)['csp-report']['blocked-uri'] : path);
    return [404];
  }

  server.on('request', async (request, response) => {
    // The browser's own offline mode belongs to a tab, so what a closing tab sends could get past it.
    if (site.isOffline) return request.destroy();
    const bytes = await buffer(request).catch(() => undefined);
    if (!bytes) return;
    const [path] = request.url.split('?');
    const [status, headers, body] = answer(request.method, path, bytes);
    await sleep(NEXT_PAGES.includes(path) ? NEXT_PAGE_LATENCY : LATENCY);
    response.writeHead(status, headers).end(body);
  });

  return Object.assign(site, { origin: `http://127.0.0.1:${port}`, close: () => server.close().closeAllConnections() });
}
