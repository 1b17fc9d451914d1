import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'vitest';
import { eventually } from '../support/browser.js';
import { openHydrated } from './app.js';

/** Edits the handler of the page in cases/ named `edited`, under `next dev`. Its `setupRoute` must follow. */
export async function expectEditToRun(url, folder) {
  const { tab } = await openHydrated(url);
  // A layout's provider may have brought the runtime before the page's own is mounted.
  await eventually(tab, () => nextmq.link.port.routes.has('job')).toBe(true);
  const runJob = () => tab.evaluate(() => nextmq.result(nextmq.enqueue('job', window.mark)));
  await tab.evaluate(() => Reflect.set(window, 'mark', 'same page'));
  expect(await runJob()).toBe('old code, 1 set-up, same page');

  const path = join(folder, 'handler.js');
  const source = readFileSync(path, 'utf8').replace('old code', 'new code');
  let saves = 0;
  // Saved anew each time: the browser may not yet be listening for changes to a chunk that has only just come.
  const saveAndRun = () => {
    writeFileSync(path, `${source}export const save = ${++saves};\n`);
    return runJob();
  };
  await expect.poll(saveAndRun, { interval: 2000, timeout: 60_000 }).toBe('new code, 1 set-up, same page');
}
