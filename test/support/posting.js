/** A unit test's page with a `post` route, and a collector in place of `fetch`. */
import { vi } from 'vitest';
import { readyPage, settle } from './page.js';
import { records, reload, storingPage } from './reload.js';

export const MINUTE = 60_000;

export const range = (length, from = 0) => Array.from({ length }, (_, index) => from + index);
export const leave = () => dispatchEvent(new Event('pagehide'));
export const unreachable = () => Promise.reject(new TypeError('Failed to fetch'));
export const storedPayloads = () => records().flatMap(({ job }) => (job ? [job.payload] : []));

export const reply = (status, headers) => ({
  ok: status < 300,
  status,
  headers: new Map(Object.entries(headers ?? {})),
  text: async () => '',
});

/** What `fetch` gives once it has followed a redirect. */
export const redirected = (url, status = 200) => ({ ...reply(status), redirected: true, url });

/** Answers with this status to any batch that holds the payload "poison". */
export const chokingWith = (status) => (jobs) => (jobs.some(({ payload }) => payload === 'poison') ? status : 200);

function jobsIn(body) {
  try {
    const parsed = JSON.parse(body);
    return parsed.jobs ?? parsed;
  } catch {
    return [];
  }
}

function withCollector(page, collector) {
  const requests = [];
  vi.spyOn(Math, 'random').mockReturnValue(0);
  vi.stubGlobal('fetch', async (url, options) => {
    const request = { url, ...options, jobs: jobsIn(options.body), at: performance.now() };
    requests.push(request);
    const answered = await collector.answer(request.jobs, requests.length, request);
    const response = typeof answered === 'number' ? reply(answered) : answered;
    if (response.ok && !response.redirected) collector.taken.push(...request.jobs.map(({ payload }) => payload));
    return response;
  });
  return {
    ...page,
    collector,
    taken: collector.taken,
    requests,
    sent: () => requests.map(({ jobs }) => jobs.map(({ payload }) => payload)),
    send: (...payloads) => payloads.map((payload) => page.mq.enqueue('a.tap', payload)),
  };
}

/** `answer` gets each request's jobs, number and options, and gives a status, a reply, or a promise of either. */
export async function postingPage(route, answer = () => 200) {
  return withCollector(await readyPage({ handlers: { 'a.*': { post: '/collect', ...route } } }), { answer, taken: [] });
}

/** The same with `persist`. `next()` opens the site's next page, which has the same collector. */
export async function storingPostingPage(route, answer = () => 200, otherRoutes = {}, stored = {}) {
  const config = { handlers: { 'a.*': { post: '/collect', persist: true, ...route }, ...otherRoutes } };
  const collector = { answer, taken: [] };
  async function open(opening) {
    const page = await opening;
    return {
      ...withCollector(page, collector),
      queue: await page.arrive(),
      next: () => open(reload(config)).finally(settle),
    };
  }
  return open(storingPage(config, stored));
}
