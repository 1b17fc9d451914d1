import { setTimeout as sleep } from 'node:timers/promises';
import { launch } from '../../support/engines/chromium.js';
import { sampleInRounds } from '../rounds.js';
import { LATENCY, startSite } from '../shop/site.js';
import { EMPTY } from './baselines.js';

const EVENTS = 20;
const INTERVAL = 100;
/** After a delivery, the time for the page to get its answer and clear its storage. */
const AFTERMATH = LATENCY + 200;
/** How long the empty page stands where the others wait for a batch. */
const BATCH_WAIT = 1000;
const PATIENCE = 30_000;

/** Runs in the page. */
function sendSpaced([count, interval]) {
  return new Promise((resolve) => {
    const timer = setInterval(() => {
      send(1);
      if (--count === 0) resolve(clearInterval(timer));
    }, interval);
  });
}

async function untilDelivered({ title, isSilent }, { collector, strays }, count) {
  const deadline = performance.now() + PATIENCE;
  if (isSilent) await sleep(BATCH_WAIT);
  while (!isSilent && collector.tally(count).lost) {
    if (performance.now() > deadline) throw new Error(`${title} did not deliver its events in ${PATIENCE} ms`);
    await sleep(20);
  }
  await sleep(AFTERMATH);
  if (strays.length) throw new Error(`${title} asked for ${strays.join(', ')}`);
}

/** Returns a function that reads the CPU time of the tab's main thread and of its whole process, in ms. */
async function startClocks(tab) {
  const session = await tab.context().newCDPSession(tab);
  await session.send('Performance.enable', { timeDomain: 'threadTicks' });
  return async () => {
    const { metrics } = await session.send('Performance.getMetrics');
    const read = (name) => metrics.find((metric) => metric.name === name).value * 1000;
    return { main: read('TaskDuration'), process: read('ProcessTime') };
  };
}

/** One first visit, with a profile of its own, so that no file and no compiled code is cached. */
async function sample(browser, contender) {
  const [context, site] = await Promise.all([browser.newContext(), startSite(contender)]);
  const tab = await context.newPage();
  const readClocks = await startClocks(tab);
  await tab.goto(`${site.origin}/landing`);
  await untilDelivered(contender, site, 1);
  const started = await readClocks();
  await tab.evaluate(sendSpaced, [EVENTS, INTERVAL]);
  await untilDelivered(contender, site, 1 + EVENTS);
  const ended = await readClocks();
  await context.close();
  site.close();
  return {
    startUp: started.main,
    startUpOnAllThreads: started.process,
    perEvent: (ended.main - started.main) / EVENTS,
    firstDelivery: site.collector.firstAt - site.openedAt,
  };
}

/** Gives each contender with its medians in ms. Those of CPU time are less the empty page's. */
export async function measure(contenders, rounds) {
  const browser = await launch();
  const medians = await sampleInRounds([EMPTY, ...contenders], rounds, (contender) => sample(browser, contender));
  const version = browser.version();
  await browser.close();

  const measured = contenders.map((contender) => {
    const net = (figure) => medians.get(contender)[figure] - medians.get(EMPTY)[figure];
    return {
      ...contender,
      startUp: net('startUp'),
      startUpOnAllThreads: net('startUpOnAllThreads'),
      perEvent: net('perEvent'),
      firstDelivery: medians.get(contender).firstDelivery,
    };
  });
  return { version, measured };
}
