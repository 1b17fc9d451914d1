import { build } from 'esbuild';
import { expect, test } from 'vitest';
import { eventually, failing, gate, hitsOf, idle, logsOf, script, serve, tag, visit } from '../support/browser.js';

const HANDLER = 'export default (job) => hit(job.payload)';
const sendOne = script(() => send({ type: 'job', payload: 'ran' }));

test('a runtime that answers 503 once recovers without a reload', async () => {
  const { site, tab } = await visit(tag() + sendOne, { '/nextmq/runtime.js': failing(1) });
  await hitsOf(site).toEqual(['ran']);
  expect(await logsOf(tab)).toEqual([]);
});

test('a handler that answers 503 once recovers without a reload', async () => {
  const { site, tab } = await visit(tag() + sendOne, { '/handler.js': failing(1, HANDLER) });
  await hitsOf(site).toEqual(['ran']);
  expect(await logsOf(tab)).toEqual([]);
});

test('after three failed tries its job fails, and a later job tries afresh', async () => {
  const { site, tab } = await visit(tag(), { '/handler.js': failing(3, HANDLER, 404) });
  expect(await tab.evaluate(() => outcome(nextmq.enqueue('job', 1)))).toMatchObject({ code: 'load-failed' });
  expect(await tab.evaluate(() => outcome(nextmq.enqueue('job', 2)))).toEqual({ result: 2 });
  expect(site.count('/handler.js')).toBe(4);
});

test('handlers that answer 404, an HTML page or never do not keep a sound one from running', async () => {
  const routes = { missing: '/missing.js', page: '/page.js', silent: '/silent.js', sound: '/handler.js' };
  const { site, tab } = await visit(tag(routes), {
    '/missing.js': 404,
    '/page.js': '<h1>Oops</h1>',
    '/silent.js': gate(),
  });
  await tab.evaluate((types) => {
    window.ids = types.map((type) => nextmq.enqueue(type, type));
  }, Object.keys(routes));
  await hitsOf(site).toEqual(['sound']);
  await eventually(tab, () => logs.toSorted()).toEqual(
    ['missing', 'page'].map((type) => expect.stringMatching(`job "${type}" failed:.* ${site.origin}/${type}.js`)),
  );
  expect(await tab.evaluate(() => nextmq.getJobStatus(ids[2]).waitingFor)).toEqual(['handler']);
});

test('modules of ready jobs download side by side, once each, and the jobs run in order', async () => {
  const response = gate();
  const types = ['a', 'b', 'c', 'd'];
  const routes = Object.fromEntries(types.map((type) => [type, `/${type}.js`]));
  const files = Object.fromEntries(types.map((type) => [`/${type}.js`, () => response().then(() => HANDLER)]));
  const { site, tab } = await visit(tag(routes), files);
  await tab.evaluate((types) => [...types, ...types].map((type) => nextmq.enqueue(type, type)), types);
  await expect.poll(() => types.map((type) => site.count(`/${type}.js`))).toEqual([1, 1, 1, 1]);
  response.open();
  await hitsOf(site).toEqual([...types, ...types]);
});

test('loader, runtime and handlers work from a second origin with CORS', async () => {
  const cdn = await serve({}, { 'access-control-allow-origin': '*' });
  const { site } = await visit(
    tag({ job: `${cdn.origin}/handler.js` }).replace('src="', `src="${cdn.origin}`) + sendOne,
  );
  await hitsOf(site).toEqual(['ran']);
  expect(site.requests).toEqual(['/']);
});

test('without CORS the messages name the URL of the runtime and of the handler', async () => {
  const cdn = await serve();
  const { tab } = await visit(
    tag({ job: `${cdn.origin}/handler.js` }).replace('src="', `src="${cdn.origin}`) + sendOne,
  );
  await eventually(tab, () => logs[0]).toContain(`${cdn.origin}/nextmq/runtime.js`);
  await tab.evaluate(() => nextmq.configure({ runtime: '/nextmq/runtime.js' }));
  await eventually(tab, () => logs[1]).toContain(`${cdn.origin}/handler.js`);
});

test('delay, debounce, priority, retry, timeout and cancel work on the built files', async () => {
  const { tab } = await visit(tag({ flaky: { retries: 1, retryDelay: 10 }, stuck: { timeout: 20 } }));
  const outcomes = await tab.evaluate(async () => {
    const order = [];
    nextmq.on('note', (job) => order.push(job.payload));
    nextmq.on('flaky', (_job, { attempt }) => (attempt === 1 ? Promise.reject(new Error('first')) : attempt));
    nextmq.on('stuck', () => new Promise(() => {}));
    const ids = [
      nextmq.enqueue('note', 'replaced', { delay: 50, dedupeKey: 'key' }),
      nextmq.enqueue('note', 'debounced', { delay: 50, dedupeKey: 'key', priority: -1 }),
      nextmq.enqueue('note', 'plain'),
      nextmq.enqueue('note', 'urgent', { priority: 1 }),
      nextmq.enqueue('flaky'),
      nextmq.enqueue('stuck'),
      nextmq.enqueue('note', 'cancelled'),
    ];
    nextmq.cancel(ids[6]);
    return [order, (await Promise.all(ids.map(outcome))).map(({ code, result }) => code ?? result)];
  });
  expect(outcomes).toEqual([
    ['urgent', 'plain', 'debounced'],
    ['replaced', 3, 2, 1, 2, 'timeout', 'cancelled'],
  ]);
});

test('a handler bundled with its own copy of useJobContext finds its context, and no other job’s', async () => {
  const contents = `
    import { useJobContext } from './dist/core.js';
    export default async (job) => {
      useJobContext().store('test').set('mine', job.payload);
      await (window.both ||= new Promise((resolve) => setTimeout(resolve)));
      let message;
      try { useJobContext(); } catch (error) { message = error.message; }
      return [useJobContext(job).store('test').get('mine'), message];
    };`;
  const { outputFiles } = await build({
    stdin: { contents, resolveDir: '.' },
    bundle: true,
    format: 'esm',
    write: false,
  });
  const { tab } = await visit(tag(), { '/handler.js': outputFiles[0].text });
  const results = await tab.evaluate(() => {
    nextmq.configure({ lanes: { default: { concurrency: 2 } } });
    return Promise.all(['one', 'two'].map((name) => nextmq.result(nextmq.enqueue('job', name))));
  });
  expect(results).toEqual(['one', 'two'].map((name) => [name, expect.stringContaining('await')]));
  await idle(tab);
});
