import { existsSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { text } from 'node:stream/consumers';
import { brotliCompressSync } from 'node:zlib';
import { buildSync } from 'esbuild';
import { expect, onTestFinished, test } from 'vitest';
import { agreeTo, BANNER, BANNER_FILES } from '../../support/banner.js';
import { addFrame, eventually, failing, hitsOf, idle, logsOf, serve, tag, visit } from '../../support/browser.js';
import { codeBlocks, example, PAGES, sectionsOf } from '../../support/examples.js';

const HANDLER = 'export default (job) => hit([job.type, job.payload])';
const MODULES = { 'nextmq/core': '/nextmq/core.js', zod: '/zod.js' };
const IMPORTS = `<script type="importmap">${JSON.stringify({ imports: MODULES })}</script>`;
const asModule = (code) => `<body><script type="module">${code}</script>`;

const files = {
  '/composables.js': example('docs/handlers.md', '// composables.js\n'),
  '/handlers/cart-add.js': HANDLER,
  '/zod.js': () => buildSync({ entryPoints: ['zod'], bundle: true, format: 'esm', write: false }).outputFiles[0].text,
};

/** What the examples take from the reader's own page. */
const READERS_OWN = `<script>
  const hasConsent = () => true;
  var OnetrustActiveGroups = ',C0001,';
</script>`;

/** consent-libraries.test.js runs these against the real libraries. */
const NEEDS_A_LIBRARY = /klaro\.getManager|from 'c15t'/;

const scripts = PAGES.flatMap((page) =>
  codeBlocks(page).flatMap(({ language, code }, index) =>
    language === 'js' && !NEEDS_A_LIBRARY.test(code) ? [[page, index, code]] : [],
  ),
);

test.each(scripts)('%s: example %i runs without an error or a warning', async (_page, _index, code) => {
  const html = IMPORTS + tag() + READERS_OWN + asModule(`${code}; window.hasRun = true`);
  const { tab } = await visit(html, files);
  await eventually(tab, () => window.hasRun ?? faults).toBe(true);
  await idle(tab);
  expect(await logsOf(tab)).toEqual([]);
});

test('the README’s first example works as pasted, with nothing else on the page', async () => {
  const { tab } = await visit(codeBlocks('README.md')[0].code);
  await expect.poll(() => tab.locator('#greeting').textContent()).toBe('Hello, Ada');
  expect(await logsOf(tab)).toEqual([]);
});

test('the README’s posted job reaches the documented receiver once the visitor has agreed', async () => {
  const source = example('docs/delivery.md', 'createServer').replace('createServer(', 'export const server = $&');
  const { saved, server } = await import(
    `data:text/javascript,${encodeURIComponent(`${source.replace('8080', '0')} export { saved };`)}`
  );
  onTestFinished(() => server.close());
  const deliver = (body) =>
    fetch(`http://127.0.0.1:${server.address().port}`, { method: 'POST', body }).then(({ status }) => status);
  const { tab } = await visit(example('README.md', 'data-consent') + BANNER, {
    ...BANNER_FILES,
    '/collect': async (request) => {
      const body = await text(request);
      await deliver(body);
      return deliver(body);
    },
  });
  await idle(tab);
  expect(await tab.evaluate(async () => (await nextmq.ready()).inspect().jobs[0].waitingFor)).toEqual([
    'requirement:consent:analytics',
  ]);
  await agreeTo(tab, 'analytics');
  await eventually(tab, async () => (await nextmq.ready()).inspect().jobs[0].status).toBe('completed');
  expect([...saved.values()]).toMatchObject([{ type: 'analytics.view', payload: { page: 'kettle' } }]);
  expect([await deliver('{'), await logsOf(tab)]).toEqual([400, []]);
});

test('the first route and handler of the handlers’ page work together', async () => {
  const { site, tab } = await visit(tag({}) + asModule(example('docs/handlers.md', "'signed-in'")), {
    '/handlers/cart-add.js': example('docs/handlers.md', '// /handlers/cart-add.js'),
    '/api/cart': 200,
  });
  await idle(tab);
  expect(site.count('/api/cart')).toBe(1);
});

test('every reason to wait has its entry', () => {
  const [, union] = readFileSync('src/types/job.ts', 'utf8').match(/type WaitReason =([^;]*);/);
  const reasons = union.match(/(?<=\| ['`])\w+/g);
  const cells = sectionsOf('docs/reference.md')
    ['A state'].split('| In `waitingFor`')[1]
    .match(/^\| `[^|]*/gm);
  expect(reasons).toContain('requirement');
  expect(
    cells
      .join()
      .match(/(?<= `)\w+/g)
      .toSorted(),
  ).toEqual(reasons.toSorted());
});

test('every error code has its entry, and no other code has one', () => {
  const types = readFileSync('src/types/job.ts', 'utf8');
  const codes = [...types.matchAll(/type (?:Cancel|Error)Code =([^;]*);/g)].flatMap(([, union]) =>
    union.match(/(?<=')[a-z-]+(?=')/g),
  );
  const [, section] = readFileSync('docs/messages.md', 'utf8').split(/^## /m);
  const entries = [...section.matchAll(/^\| `([a-z-]+)` \|[^|]*\| \S[^|]*\| \S/gm)].map(([, code]) => code);
  expect(codes).toContain('timeout');
  expect(entries.toSorted()).toEqual(codes.toSorted());
});

test('with the composables, a retry skips the step that has worked', async () => {
  const { site, tab } = await visit(IMPORTS + tag({ checkout: { url: '/checkout.js', retries: 1, retryDelay: 1 } }), {
    ...files,
    '/checkout.js': example('docs/handlers.md', '// checkout.js'),
    '/api/receipts': failing(1, 200),
  });
  const traces = new Set();
  tab.on('request', (request) => request.url().includes('trace') && traces.add(request.url().split('?')[1]));
  await tab.route('**/api/orders?*', (route) => route.fulfill({ json: { number: 1042 } }), { times: 1 });
  expect(await tab.evaluate(() => outcome(nextmq.enqueue('checkout')))).toEqual({ result: { number: 1042 } });
  expect([site.count('/api/orders'), site.count('/api/receipts'), traces.size]).toEqual([0, 2, 1]);
});

test('each way that the partners’ page gives gets its job through', async () => {
  const [event, array, , shadow, extension, frameTag] = codeBlocks('docs/partners.md').map(({ code }) => code);
  const { site, tab } = await visit(
    `<script>${array}</script>${tag()}${[event, shadow, extension].map(asModule).join('')}`,
  );
  await hitsOf(site).toHaveLength(5);
  await eventually(tab, () => document.title).toBe('Added');

  const partner = await serve({ '/': frameTag.replace('https://shop.example', site.origin) + asModule(event) });
  await tab.evaluate(example('docs/security.md', 'frames:').replace('https://partner.example', partner.origin));
  await addFrame(tab, partner.origin);
  await hitsOf(site).toHaveLength(6);
});

test('the DevTools example shows the button', async () => {
  const { tab } = await visit(tag() + example('docs/devtools.md', '<nextmq-devtools'));
  await expect.poll(() => tab.getByRole('button', { name: 'NextMQ' }).count()).toBe(1);
});

test('the README gives the size of every file that has a budget', () => {
  const quoted = [...readFileSync('README.md', 'utf8').matchAll(/^\| `(.*\.js)` \| ([\d.]+) kB/gm)];
  const measured = JSON.parse(readFileSync('.size-limit.json')).map(({ path }) => [
    path.replace('dist/', ''),
    (brotliCompressSync(readFileSync(path)).length / 1000).toFixed(1),
  ]);
  expect(quoted.map(([, file, size]) => [file, size])).toEqual(measured);
});

test('the README’s opening gives the same sizes as its table', () => {
  const readme = readFileSync('README.md', 'utf8');
  const [, loader, runtime] = readme.match(/([\d.]+ kB)\sloader.*?([\d.]+ kB)\sruntime/s);
  expect(readme).toContain(`| \`nextmq.js\` | ${loader} |`);
  expect(readme).toContain(`| \`runtime.js\` | ${runtime} |`);
});

test('the README links to every page', () => {
  const readme = readFileSync('README.md', 'utf8');
  expect(PAGES.slice(1).filter((page) => !readme.includes(`](${page})`))).toEqual([]);
});

test('every link between the pages leads somewhere', () => {
  const anchorsOf = (page) =>
    [...readFileSync(page, 'utf8').matchAll(/^#+ (.*)/gm)].map(([, title]) =>
      title
        .toLowerCase()
        .replace(/[^\w -]/g, '')
        .replaceAll(' ', '-'),
    );
  const links = PAGES.flatMap((page) =>
    [...readFileSync(page, 'utf8').matchAll(/\]\((?!http)([^)#]*)#?(.*?)\)/g)].map(([, path, anchor]) => [
      path ? join(dirname(page), path) : page,
      anchor,
    ]),
  );
  expect(links.length).toBeGreaterThan(20);
  expect(links.filter(([path, anchor]) => !existsSync(path) || (anchor && !anchorsOf(path).includes(anchor)))).toEqual(
    [],
  );
});
