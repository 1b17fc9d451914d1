/** A collector on an origin of its own that misbehaves on demand. */
import { once } from 'node:events';
import { createServer } from 'node:http';
import { json } from 'node:stream/consumers';

const CORS = {
  'access-control-allow-origin': '*',
  'access-control-allow-headers': '*',
  'access-control-expose-headers': 'retry-after',
};
/** Longer than the routes' timeout. It must end, or the requests of closed tabs hold all of the browser's six connections. */
const HANG = 2500;

const HTML = { 'content-type': 'text/html' };

const reply = (response, status, headers) => response.writeHead(status, { ...CORS, ...headers }).end();

const answering =
  (status, headers) =>
  ({ response }) =>
    reply(response, status, headers);

/** Each answers one request. `take` accepts the request's jobs and gives the status that says whether it did. */
export const FAULTS = {
  none: ({ response, take }) => reply(response, take()),
  ...Object.fromEntries([401, 403, 404, 405, 407, 408, 419, 421, 425, 500, 503].map((code) => [code, answering(code)])),
  throttled: answering(429, { 'retry-after': 1 }),
  'maintenance page': answering(302, { location: '/maintenance' }),
  'sign-in page': answering(302, { location: '/sign-in' }),
  'too large': ({ response, jobs, take }) => reply(response, jobs.length > 2 ? 413 : take()),
  'too large for a proxy without CORS': ({ response, jobs, take }) =>
    jobs.length > 2 ? response.writeHead(413).end() : reply(response, take()),
  'broken connection': ({ response }) => response.destroy(),
  'lost answer': ({ response, take }) => {
    take();
    response.destroy();
  },
  'no answer': ({ response }) => setTimeout(() => response.destroy(), HANG).unref(),
};

/**
 * `fault` names the present behaviour, and `met` has each one that a request has met. `accepted` has the id of each job
 * taken, repeats included. Whatever the fault, no request is taken that holds a job with a status as its `poison`.
 */
export async function startCollector() {
  const collector = { fault: 'none', met: new Set(), accepted: [] };

  function take(jobs) {
    const poison = jobs.find(({ payload }) => payload.poison)?.payload.poison;
    if (!poison) collector.accepted.push(...jobs.map(({ id }) => id));
    return poison ?? 204;
  }

  const server = createServer(async (request, response) => {
    const { method, url } = request;
    if (method === 'OPTIONS') return reply(response, 204);
    if (url === '/maintenance') return reply(response, method === 'GET' ? 503 : 405, HTML);
    if (url === '/sign-in') return reply(response, 200, HTML);
    // A tab that is killed may break off its request.
    const jobs = await json(request).catch(() => undefined);
    if (!jobs) return;
    collector.met.add(collector.fault);
    FAULTS[collector.fault]({ response, jobs, take: () => take(jobs) });
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');

  return Object.assign(collector, {
    url: `http://127.0.0.1:${server.address().port}/collect`,
    close: () => server.close().closeAllConnections(),
  });
}
