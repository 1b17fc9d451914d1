import { setTimeout as sleep } from 'node:timers/promises';
import { brotliCompressSync } from 'node:zlib';
import { launch } from '../../support/engines/chromium.js';
import { startSite } from '../shop/site.js';
import { Visitor } from './visitor.js';

/** Visits overlap in their waits. They start at least this far apart, so that their work seldom does. */
const STAGGER = 2000;
/** How long an event may take before it counts as lost. The slowest timer of a peer is 30 s. */
const PATIENCE = 60_000;
/** How long the collector goes on listening for repeats. */
const AFTERMATH = 15_000;
/** One slow step on a busy machine should not end the whole run. */
const STEP_TIMEOUT = 120_000;

async function visit(context, contender, { title, count, play }) {
  const site = await startSite(contender);
  const { collector } = site;
  await play({ visitor: new Visitor(context, site), collector, count });
  const deadline = performance.now() + PATIENCE;
  while (collector.tally(count).lost && !site.strays.length && performance.now() < deadline) await sleep(250);
  if (site.strays.length === 0) await sleep(AFTERMATH);
  const result = { ...collector.tally(count), fetched: [...site.fetched] };
  site.close();
  await context.close();
  if (site.strays.length) throw new Error(`${contender.title} asked for ${site.strays.join(', ')} in "${title}"`);
  console.error(`${title}: ${contender.title} delivered ${result.delivered} of ${count}`);
  return result;
}

/** The brotli size of every script that these visits fetched. */
const weigh = (visits, scripts) =>
  [...new Set(visits.flatMap(({ fetched }) => fetched))]
    .map((path) => brotliCompressSync(scripts.get(path)).length)
    .reduce((sum, bytes) => sum + bytes, 0);

/** On a busy machine the next visit waits until this one has loaded its first page, or they would pile up and starve. */
async function untilNextTurn(context) {
  const loaded = context.waitForEvent('page').then((tab) => tab.waitForURL(/^http/));
  await Promise.all([loaded, sleep(STAGGER)]);
}

/** Plays every scenario with every contender, once a round. Gives each contender with its `bytes`, and its `visits` by scenario. */
export async function measure(contenders, scenarios, rounds) {
  const browser = await launch();
  const started = contenders.map(() => scenarios.map(() => []));
  for (let round = 0; round < rounds; round++) {
    for (const [row, scenario] of scenarios.entries()) {
      for (const [column, contender] of contenders.entries()) {
        const context = await browser.newContext();
        context.setDefaultTimeout(STEP_TIMEOUT);
        started[column][row].push(visit(context, contender, scenario));
        await untilNextTurn(context);
      }
    }
  }
  const measured = [];
  for (const [column, contender] of contenders.entries()) {
    const visits = await Promise.all(started[column].map((cell) => Promise.all(cell)));
    measured.push({ ...contender, visits, bytes: weigh(visits.flat(), contender.scripts) });
  }
  const version = browser.version();
  await browser.close();
  return { version, measured };
}
