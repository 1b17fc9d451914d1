import { setTimeout as sleep } from 'node:timers/promises';
import { brotliCompressSync } from 'node:zlib';
import { launch } from '../../support/engines/chromium.js';
import { startSite } from '../shop/site.js';
import { Visitor } from './visitor.js';

/** Visits overlap in their waits. They start this far apart, so that their work seldom does. */
const STAGGER = 2000;
/** How long an event may take before it counts as lost. The slowest timer of a peer is 30 s. */
const PATIENCE = 60_000;
/** How long the collector goes on listening for repeats. */
const AFTERMATH = 15_000;

async function visit(browser, contender, { title, count, play }) {
  const [context, site] = await Promise.all([browser.newContext(), startSite(contender)]);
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

/** Plays every scenario with every contender, once a round. Gives each contender with its `bytes`, and its `visits` by scenario. */
export async function measure(contenders, scenarios, rounds) {
  const browser = await launch();
  const visitInTurn = async (column, row, round) => {
    await sleep(((round * scenarios.length + row) * contenders.length + column) * STAGGER);
    return visit(browser, contenders[column], scenarios[row]);
  };
  const play = (column, row) =>
    Promise.all(Array.from({ length: rounds }, (_, round) => visitInTurn(column, row, round)));
  const played = await Promise.all(
    contenders.map((_, column) => Promise.all(scenarios.map((_, row) => play(column, row)))),
  );
  const version = browser.version();
  await browser.close();

  const measured = contenders.map((contender, column) => {
    const visits = played[column];
    return { ...contender, visits, bytes: weigh(visits.flat(), contender.scripts) };
  });
  return { version, measured };
}
