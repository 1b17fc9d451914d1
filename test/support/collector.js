import { json } from 'node:stream/consumers';
import { expect } from 'vitest';
import { serve, tag } from './browser.js';

export const fullTag = (...settings) => tag(...settings).replace('nextmq.js', 'nextmq.full.js');

/** A site whose `/collect` lists the jobs that reach it in `site.jobs`, and answers with `site.answer()`. */
export async function collectingSite(files) {
  const site = await serve({
    '/blank': '<p>No queue here</p>',
    '/collect': async (request) => {
      site.jobs.push(...(await json(request)));
      return site.answer();
    },
    ...files,
  });
  return Object.assign(site, { jobs: [], answer: () => 204, payloads: () => site.jobs.map(({ payload }) => payload) });
}

/** Jobs go as a navigation begins, and Chromium may never close a tab that is still in the middle of one. */
export const arrivalAt = (tab, path) =>
  expect
    .poll(() => tab.evaluate(() => document.readyState === 'complete' && location.pathname).catch(() => {}))
    .toBe(path);
