import { setTimeout as sleep } from 'node:timers/promises';
import { launch } from '../../support/engines/chromium.js';
import { startBenchSite } from './site.js';

const median = (values) => values.toSorted((first, second) => first - second)[values.length >> 1];

async function sample(browser, origin, { workload, path = '/', ...settings }) {
  const tab = await browser.newPage();
  const session = await tab.context().newCDPSession(tab);
  await tab.exposeFunction('heapSize', async () => {
    await session.send('HeapProfiler.collectGarbage');
    return (await session.send('Runtime.getHeapUsage')).usedSize;
  });
  await tab.goto(origin + path);
  // The browser's own work for a new tab would otherwise share the processor with the sample.
  await sleep(400);
  const figures = await tab.evaluate(([workload, settings]) => workloads[workload](settings), [workload, settings]);
  await tab.close();
  return figures;
}

/** Runs the named cases in each round, in an order that rotates, and gives each figure's median by case. */
export async function measure(cases, names, rounds) {
  const [browser, site] = await Promise.all([launch(), startBenchSite()]);
  const samples = Object.fromEntries(names.map((name) => [name, []]));
  for (let round = 0; round < rounds; round++) {
    console.error(`Round ${round + 1} of ${rounds}`);
    for (let index = 0; index < names.length; index++) {
      const name = names[(index + round) % names.length];
      samples[name].push(await sample(browser, site.origin, cases[name]));
    }
  }
  const version = browser.version();
  await browser.close();
  site.close();
  const mediansOf = (all) =>
    Object.fromEntries(Object.keys(all[0]).map((key) => [key, median(all.map((each) => each[key]))]));
  return { version, figures: Object.fromEntries(names.map((name) => [name, mediansOf(samples[name])])) };
}
