/** Starts the project's engine for a test file. Each test gets its own sites and tabs, and no page may see a fault. */
import { afterAll, afterEach, beforeAll, beforeEach, expect } from 'vitest';
import { startSite } from './site.js';

export { failing, gate, script, tag } from './site.js';

let browser;
let sites;
let tabs;
export let context;

beforeAll(async () => {
  browser = await (await import(`./engines/${process.env.ENGINE}.js`)).launch();
});

beforeEach(async () => {
  context = await browser.newContext({ colorScheme: null });
  sites = [];
  tabs = [];
});

afterEach(async () => {
  const read = (tab) => tab.evaluate(() => window.faults ?? []).catch(() => []);
  const faults = await Promise.all(tabs.map(read));
  await context.close();
  for (const site of sites) site.close();
  expect(faults.flat()).toEqual([]);
});

afterAll(() => browser.close());

export async function serve(...settings) {
  const site = await startSite(...settings);
  sites.push(site);
  return site;
}

export async function openTab(url) {
  const tab = await context.newPage();
  tabs.push(tab);
  await tab.goto(url);
  return tab;
}

/** Serves this HTML as `/`, and opens it. */
export async function visit(html, files, headers) {
  const site = await serve({ '/': html, ...files }, headers);
  return { site, tab: await openTab(site.origin) };
}

/** Polls the page until the matcher that follows passes. */
export const eventually = (tab, action, argument) => expect.poll(() => tab.evaluate(action, argument));

export const logsOf = (tab) => tab.evaluate(() => logs);

export const whenReady = (tab) => tab.evaluate(() => nextmq.ready().then(() => null));

export const addFrame = (tab, url) =>
  tab.evaluate((src) => void document.body.append(Object.assign(document.createElement('iframe'), { src })), url);

export const idle = (tab) => tab.evaluate(() => nextmq.ready().then((queue) => queue.idle()));

export const hitsOf = (site) => expect.poll(() => site.hits);
