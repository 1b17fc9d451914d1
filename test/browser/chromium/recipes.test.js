/** Runs each recipe from the page's own code blocks. The PostHog recipe has posthog.test.js. */
import { readFileSync } from 'node:fs';
import { json } from 'node:stream/consumers';
import { expect, test } from 'vitest';
import { agreeTo, BANNER, BANNER_FILES } from '../../support/banner.js';
import { context, eventually, gate, hitsOf, idle, logsOf, openTab, serve } from '../../support/browser.js';
import { blocksIn, sectionsOf } from '../../support/examples.js';

const RECIPES = sectionsOf('docs/recipes.md');

const blockOf = (title, language) => blocksIn(RECIPES[title]).find((block) => block.language === language).code;

/**
 * Serves a recipe as `/`, with its modules, and with the test's own site in place of each vendor's host. `page` puts the
 * recipe's HTML in a page. `site.posts` lists the requests to the recipes' endpoints, which `answer` gives a status.
 */
async function cook(title, { page = (html) => html, files, answer = () => 204 } = {}) {
  const modules = blocksIn(RECIPES[title]).flatMap(({ code }) => {
    const path = code.match(/^\/\/ (\/\S+)\n/)?.[1];
    return path ? [[path, code.replaceAll(/https:\/\/[\w.-]+/g, '')]] : [];
  });
  const posts = [];
  async function endpoint(request) {
    const post = { path: request.url, headers: request.headers, body: await json(request) };
    post.status = answer(post);
    posts.push(post);
    return post.status;
  }
  const html = page(blockOf(title, 'html'));
  const endpoints = { '/collect': endpoint, '/api/notes': endpoint, '/pixel': endpoint };
  const own = { '/': html.includes('data-consent') ? html + BANNER : html, ...Object.fromEntries(modules) };
  const site = await serve({ ...own, ...BANNER_FILES, ...endpoints, ...files });
  const tab = await openTab(site.origin);
  /** The jobs that an endpoint has taken, once each. */
  const taken = (path) => {
    const jobs = posts.flatMap((post) => (post.path === path && post.status === 204 ? post.body : []));
    return [...new Map(jobs.map((job) => [job.id, job])).values()];
  };
  return { site, tab, posts, jobsAt: (path) => expect.poll(() => taken(path)) };
}

const queryOf = ({ url }) => Object.fromEntries(new URLSearchParams(url.split('?')[1]));

const waitingJobs = (tab) =>
  tab.evaluate(async () =>
    (await nextmq.ready()).inspect().jobs.flatMap(({ job, status }) => (status === 'pending' ? job.type : [])),
  );

test('a bearer token is awaited, renewed once after a 401, and never stored', async () => {
  let issued = 0;
  let valid = 'Bearer secret-1';
  const { tab, posts, jobsAt } = await cook('Post with a bearer token', {
    files: { '/api/token': () => ({ body: `secret-${++issued}` }) },
    answer: ({ headers }) => (headers.authorization === valid ? 204 : 401),
  });
  await jobsAt('/api/notes').toHaveLength(1);
  valid = 'Bearer secret-2';
  const stored = await tab.evaluate(() => {
    for (const text of ['a', 'b']) nextmq.enqueue('note.save', { text });
    return JSON.stringify(localStorage);
  });
  await jobsAt('/api/notes').toHaveLength(3);
  expect([posts.map(({ status }) => status), issued, await logsOf(tab)]).toEqual([[204, 401, 204], 2, []]);
  expect([stored.includes('note.save'), stored.includes('secret')]).toEqual([true, false]);
});

test('while the token is being renewed, no job is posted and no second token is asked for', async () => {
  const slow = gate();
  let issued = 0;
  async function issueToken() {
    if (++issued === 2) await slow();
    return { body: `secret-${issued}` };
  }
  const { tab, posts, jobsAt } = await cook('Post with a bearer token', {
    page: (html) => html.replace('persist: true,', 'persist: true, retryDelay: 1, batch: { wait: 0 },'),
    files: { '/api/token': issueToken },
    answer: ({ headers }) => (headers.authorization === 'Bearer secret-2' ? 204 : 401),
  });
  await expect.poll(() => issued).toBe(2);
  await tab.evaluate(() => nextmq.enqueue('note.save') && new Promise((resolve) => setTimeout(resolve, 200)));
  slow.open();
  await jobsAt('/api/notes').toHaveLength(2);
  expect([posts.filter(({ status }) => status === 401).length, issued]).toEqual([1, 2]);
});

test('jobs go on once the token endpoint is back, however often it has failed', async () => {
  let asked = 0;
  const { jobsAt } = await cook('Post with a bearer token', {
    page: (html) => html.replace('retries: Infinity', 'retries: Infinity, retryDelay: 0'),
    files: { '/api/token': () => (++asked <= 30 ? 503 : { body: 'secret' }) },
  });
  await jobsAt('/api/notes').toHaveLength(1);
  expect(asked).toBe(31);
});

test('a stored job is posted with the CSRF token of the page that sends it', async () => {
  const { site, tab, posts, jobsAt } = await cook('Post with a CSRF header', {
    answer: ({ headers }) => (headers['x-csrf-token'] === 'next-page' ? 204 : 419),
  });
  await expect.poll(() => posts[0]?.headers['x-csrf-token']).toBe('written-by-your-server');
  site.files['/'] = site.files['/'].replace('written-by-your-server', 'next-page');
  await tab.reload();
  await jobsAt('/api/notes').toMatchObject([{ id: posts[0].body[0].id }, { type: 'note.save' }]);
});

test('with the time of sending, the server corrects a clock that is three hours off', async () => {
  const title = 'Add the time of sending';
  const { withTrueTimes } = await import(`data:text/javascript,${encodeURIComponent(blockOf(title, 'js'))}`);
  const wrongClock = '<script>{ const { now } = Date; Date.now = () => now() - 3 * 3600_000; }</script>';
  const start = Date.now();
  const { posts } = await cook(title, { page: (html) => wrongClock + html });
  await expect.poll(() => posts).toHaveLength(1);
  const [{ createdAt }] = withTrueTimes(posts[0].body);
  expect(posts[0].body.jobs[0].createdAt).toBeLessThan(start - 2 * 3600_000);
  expect([createdAt >= start, createdAt <= Date.now()]).toEqual([true, true]);
});

/**
 * Copies what Google documents of gtag.js: it takes `arguments` objects from `dataLayer`, `config` sends a page view
 * unless told not to, and nothing is sent while `ga-disable-<id>` is true.
 */
function gtagStandIn() {
  let id;
  let sent = Promise.resolve();
  function run(entry) {
    if (`${entry}` !== '[object Arguments]') return;
    const [command, name, fields] = entry;
    if (command === 'config') id = name;
    if (command === 'config' && fields?.send_page_view !== false) gtagEvent('page_view');
    if (command === 'event') gtagEvent(name, fields);
  }
  window.gtagEvent = (name, fields) => {
    if (id && !window[`ga-disable-${id}`]) sent = sent.then(() => hit([name, fields]));
  };
  window.dataLayer ||= [];
  dataLayer.forEach(run);
  dataLayer.push = run;
}

test('gtag.js is fetched only after consent, is silent after a withdrawal, and sends again after a new grant', async () => {
  const { site, tab } = await cook('Google Analytics after consent', {
    files: { '/gtag/js': { body: `(${gtagStandIn})()`, headers: { 'content-type': 'text/javascript' } } },
  });
  await agreeTo(tab, 'marketing');
  await idle(tab);
  expect([await waitingJobs(tab), site.count('/gtag/js')]).toEqual([['ga.page_view', 'ga.add_to_cart'], 0]);

  await tab.evaluate(() => history.pushState(null, '', '/later'));
  await agreeTo(tab, 'analytics');
  const firstPage = { page_location: `${site.origin}/` };
  const events = [
    ['page_view', firstPage],
    ['add_to_cart', { ...firstPage, currency: 'EUR', value: 79 }],
  ];
  await hitsOf(site).toEqual(events);

  await agreeTo(tab);
  await tab.evaluate(() => gtagEvent('scroll') ?? nextmq.enqueue('ga.login'));
  await agreeTo(tab, 'analytics');
  await hitsOf(site).toEqual([...events, ['login', { page_location: `${site.origin}/later` }]]);
  expect([site.count('/gtag/js'), await logsOf(tab)]).toEqual([1, []]);
});

test('a purchase reaches the collector and the pixel, each under its own consent', async () => {
  const pixels = [];
  const { tab, posts, jobsAt } = await cook('One event to two destinations', {
    files: { '/pixel': (request) => pixels.push(queryOf(request)) && 204 },
  });
  await agreeTo(tab, 'analytics');
  await jobsAt('/collect').toMatchObject([{ type: 'own.shop.purchase', payload: { order: 1042, value: 79 } }]);
  expect([await waitingJobs(tab), pixels]).toEqual([['pixel.shop.purchase'], []]);
  await agreeTo(tab, 'analytics', 'marketing');
  const { id } = posts[0].body[0].original;
  await expect.poll(() => pixels).toEqual([{ event: 'shop.purchase', event_id: id, order: '1042', value: '79' }]);
  expect(await logsOf(tab)).toEqual([]);
});

test.each([
  ['before', 'nextmq.js'],
  ['after', 'nextmq.full.js'],
])('a job sent %s the runtime has come has the user of that moment, in the right copy only', async (_when, file) => {
  const { tab, jobsAt } = await cook('Add the user and scrub a payload', {
    page: (html) => `${html.replace('nextmq.js', file)}<script>setUser(null); nextmq.enqueue('shop.leave')</script>`,
  });
  const withPayloads = (...payloads) => payloads.map((payload) => expect.objectContaining({ payload }));
  await jobsAt('/collect').toEqual(
    withPayloads({ product: 'kettle', userId: null }, { order: 1042, userId: 'user-7' }, { userId: null }),
  );
  await jobsAt('/pixel').toEqual(withPayloads({ product: 'kettle' }, { order: 1042 }, {}));
  expect(await logsOf(tab)).toEqual([]);
});

async function saveNote(tab, text) {
  await tab.getByLabel('Note').fill(text);
  await tab.getByRole('button', { name: 'Save' }).click();
}

test('notes that are saved offline are counted, also after a reload, until the server has them', async () => {
  let status = 503;
  const { site, tab, jobsAt } = await cook('Save offline and show the count', { answer: () => status });
  const count = () => expect.poll(() => tab.getByRole('status').textContent());
  await count().toBe('0 waiting to be saved');
  await context.setOffline(true);
  for (const text of ['one', 'two']) await saveNote(tab, text);
  await count().toBe('2 waiting to be saved');

  await context.setOffline(false);
  await tab.reload();
  await count().toBe('2 waiting to be saved');
  status = 204;
  await count().toBe('0 waiting to be saved');
  await jobsAt('/api/notes').toMatchObject([{ payload: { text: 'one' } }, { payload: { text: 'two' } }]);
  expect([site.requests.filter((path) => path.includes('runtime')), await logsOf(tab)]).toEqual([[], []]);
});

test.each(['nextmq.full.js', 'nextmq.js'])(
  'with %s, a note that is refused for good is shown again, and one that is kept is still counted',
  async (file) => {
    const { tab } = await cook('Save offline and show the count', {
      page: (html) => html.replace('nextmq.full.js', file),
      answer: ({ body }) => (body[0].payload.text === 'kept' ? 401 : 400),
    });
    const refused = () => tab.getByRole('listitem').allTextContents();
    await saveNote(tab, '<b>too long</b>');
    await expect.poll(refused).toEqual(['Could not be saved: <b>too long</b>']);
    await saveNote(tab, 'kept');
    const statuses = async () => (await nextmq.ready()).inspect().jobs.map(({ status }) => status);
    await eventually(tab, statuses).toEqual(['failed', 'failed']);
    await expect.poll(() => tab.getByRole('status').textContent()).toBe('1 waiting to be saved');
    expect(await refused()).toHaveLength(1);
  },
);

test('a burst of keystrokes makes one search, and a slow answer does not overwrite a newer one', async () => {
  const slow = gate();
  const queries = [];
  async function search(request) {
    if (queries.push(queryOf(request).q) === 1) await slow();
    return { body: `Results for ${queryOf(request).q}` };
  }
  const { tab } = await cook('Debounce a search', { files: { '/api/search': search } });
  const type = (...values) =>
    tab.getByLabel('Search').evaluate((input, values) => {
      for (const value of values) Object.assign(input, { value }).dispatchEvent(new Event('input'));
    }, values);
  await type('k', 'ke', 'kettle');
  await expect.poll(() => queries).toEqual(['kettle']);
  await type('t', 'tea & cups');
  slow.open();
  await expect.poll(() => tab.locator('output').textContent()).toBe('Results for tea & cups');
  expect([queries, await logsOf(tab)]).toEqual([['kettle', 'tea & cups'], []]);
});

test('attributes send a job for a click, for the first view, and for a submit that leaves the page', async () => {
  const { tab, jobsAt } = await cook('Jobs from HTML attributes', {
    page: (html) => `<style>section { margin-top: 200vh }</style>${html}`,
    files: { '/thanks': '<p>Thanks</p>' },
  });
  const scrollTo = (selector) =>
    tab.locator(selector).evaluate(async (element) => {
      element.scrollIntoView();
      for (const _ of [1, 2, 3]) await new Promise(requestAnimationFrame);
    });
  await tab.getByText('Compare').click();
  await jobsAt('/collect').toMatchObject([{ type: 'ui.compare', payload: { product: 'kettle' } }]);
  for (const selector of ['section', 'form', 'section']) await scrollTo(selector);
  await tab.getByRole('button', { name: 'Subscribe' }).click();
  await tab.getByText('Thanks').waitFor();
  await jobsAt('/collect').toMatchObject(['ui.compare', 'ui.reviews', 'ui.subscribe'].map((type) => ({ type })));
});

test('entries of a data layer become jobs that wait for consent', async () => {
  const { tab, jobsAt } = await cook('Jobs from a data layer', {
    page: (html) => `<script>dataLayer = [{ event: 'view' }, { user: 7 }]</script>${html}`,
  });
  expect(await tab.evaluate(() => dataLayer.push({ event: 'buy', value: 79 }))).toBe(3);
  await idle(tab);
  expect(await waitingJobs(tab)).toEqual(['tag.view', 'tag.buy']);
  await agreeTo(tab, 'analytics');
  await jobsAt('/collect').toMatchObject([{ type: 'tag.view' }, { type: 'tag.buy', payload: { value: 79 } }]);
});

const library = (path) => readFileSync(`node_modules/${path}`, 'utf8');

test('under Turbo, each visit is one view with its own URL, in one document', async () => {
  const withLink = (to) => (html) => `${html}<script src="/turbo.js"></script><body><a href="${to}">To ${to}</a>`;
  const { site, tab, jobsAt } = await cook('Turbo', {
    page: withLink('/second'),
    files: {
      '/turbo.js': library('@hotwired/turbo/dist/turbo.es2017-umd.js'),
      '/second': withLink('/')(blockOf('Turbo', 'html')),
    },
  });
  await tab.getByRole('link', { name: 'To /second' }).click();
  const views = (...paths) => paths.map((path) => ({ type: 'analytics.view', pageUrl: site.origin + path }));
  await jobsAt('/collect').toMatchObject(views('/', '/second'));
  await tab.evaluate(() => history.back());
  await jobsAt('/collect').toMatchObject(views('/', '/second', '/'));
  expect([site.count('/nextmq/nextmq.js'), await logsOf(tab)]).toEqual([1, []]);
});

test.each([
  [2, 'htmx2'],
  [4, 'htmx.org'],
])('under htmx %i, a response header sends a job, though its button is swapped out', async (_version, name) => {
  const [, header, value] = blockOf('htmx', 'http').match(/(.*?): (.*)/);
  const { tab, jobsAt } = await cook('htmx', {
    page: (html) => `<script src="/htmx.js"></script>${html}`,
    files: {
      '/htmx.js': library(`${name}/dist/htmx.js`),
      '/cart': { body: '<p>In the cart</p>', headers: { [header]: value } },
    },
  });
  await tab.getByRole('button').click();
  await tab.getByText('In the cart').waitFor();
  await jobsAt('/collect').toMatchObject([{ type: 'analytics.cart_add', payload: { product: 'kettle' } }]);
  expect(await logsOf(tab)).toEqual([]);
});
