/** Tabs come and go in a seeded order while the collector misbehaves. `SEED` varies the order. */
import { setTimeout as sleep } from 'node:timers/promises';
import fc from 'fast-check';
import { expect, onTestFinished, test } from 'vitest';
import { script, serve, tag } from '../../support/browser.js';
import { FAULTS, startCollector } from '../../support/chaos/collector.js';
import { noteFreezes, Visitor } from '../../support/chaos/visitor.js';
import { fullTag } from '../../support/collector.js';
import { settings } from '../../support/properties.js';
import { storedKeys } from '../../support/storage.js';

const { seed } = settings();
const MOST_TABS = 3;
const TIMEOUT = 240_000;

const shuffled = (items) => fc.shuffledSubarray(items, { minLength: items.length });

const FAULT_NAMES = Object.keys(FAULTS);
const FATES = ['close', 'reload', 'freeze', 'crash', 'resume'];
const POISONS = [400, 403, 500];

/** One act for each fault. Fates and poisons are dealt like cards, so that every seed has them all. */
function planActs() {
  const deal = (cards) => shuffled(FAULT_NAMES.map((_, index) => cards(index)));
  const columns = fc.record({
    fault: shuffled(FAULT_NAMES),
    fate: deal((index) => FATES[index % FATES.length]),
    poison: deal((index) => POISONS[index]),
    details: fc.array(
      fc.record({
        page: fc.constantFrom('/full', '/small'),
        type: fc.constantFrom('plain', 'signed'),
        count: fc.integer({ min: 1, max: 6 }),
        victim: fc.nat(),
        pause: fc.constantFrom(0, 0, 60, 250),
        recovers: fc.boolean(),
      }),
      { minLength: FAULT_NAMES.length, maxLength: FAULT_NAMES.length },
    ),
  });
  const [{ fault, fate, poison, details }] = fc.sample(columns, { seed, numRuns: 1, unbiased: true });
  return details.map((each, index) => ({ ...each, fault: fault[index], fate: fate[index], poison: poison[index] }));
}

/** Runs in the page. Short waits let jobs time out and use up their retries during the run. */
function addRoutes({ post, persist }) {
  const plain = { post, persist, retries: 3, retryDelay: 20, timeout: 2000, batch: { size: 10, wait: 50 } };
  nextmq.configure({ handlers: { plain, signed: { ...plain, headers: () => ({ authorization: 'Bearer token' }) } } });
}

async function playAct(
  visitor,
  collector,
  origin,
  { fault, fate, poison, page, type, count, victim, pause, recovers },
) {
  const pickTab = () => visitor.tabs[victim % visitor.tabs.length];
  collector.fault = fault;

  // A page that has met the earlier faults may be backing off, so each fault gets a fresh one.
  if (visitor.tabs.length < MOST_TABS) await visitor.open(origin + page);
  else await visitor.goTo(visitor.tabs.at(-1), origin + page);
  const fresh = visitor.tabs.at(-1);
  await visitor.send(fresh, type, count);
  if (poison) await visitor.sendPoison(fresh, type, poison);
  await visitor.send(fresh, type, 2);
  await expect.poll(() => collector.met).toContain(fault);

  if (recovers) collector.fault = 'none';
  await visitor.send(pickTab(), type, count);
  // Part of the input: the fate meets these jobs while they wait for their batch, are under way, or are being retried.
  await sleep(pause);
  await visitor[fate](pickTab());
}

/** Plays the acts. The visitor then leaves, and comes back once to a collector that has recovered. */
async function playChaos({ persist }) {
  const collector = await startCollector();
  onTestFinished(collector.close);
  const setUp = script(addRoutes, { post: collector.url, persist }) + script(noteFreezes);
  const { origin } = await serve({ '/full': fullTag({}) + setUp, '/small': tag({}) + setUp });
  const visitor = new Visitor();

  for (const act of planActs()) await playAct(visitor, collector, origin, act);
  for (const tab of visitor.tabs) await visitor.close(tab);
  collector.fault = 'none';
  const last = await visitor.open(`${origin}/full`);
  const sent = [...visitor.sent];

  // The visitor stays active: without a job that gets through, kept ones would wait minutes for their next try.
  const stillStored = async () => {
    await visitor.send(last, 'plain', 1);
    const keys = await storedKeys(last);
    return sent.filter((id) => keys.some((key) => key.endsWith(`:${id}`)));
  };
  // A job can arrive only while its record is there, so what is missing after this is lost.
  await expect.poll(stillStored, { timeout: 60_000, interval: 500 }).toEqual([]);
  expect(visitor.errors).toEqual([]);
  return {
    lost: sent.filter((id) => !collector.accepted.includes(id)),
    unknown: collector.accepted.filter((id) => !visitor.sent.includes(id)),
  };
}

test(`with persist, every good job arrives under its own id (seed ${seed})`, { timeout: TIMEOUT }, async () => {
  expect(await playChaos({ persist: true })).toEqual({ lost: [], unknown: [] });
});

test(`without persist, the same run loses jobs (seed ${seed})`, { timeout: TIMEOUT }, async () => {
  expect((await playChaos({ persist: false })).lost).not.toEqual([]);
});
