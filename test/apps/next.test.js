/** One app, with both routers and a basePath, on each version of Next.js. */
import { cpSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { openHydrated, textOf } from '../next/app.js';
import { nextCommands, run, writeSamples } from '../next/commands.js';
import { expectEditToRun } from '../next/edit.js';
import { eventually, idle } from '../support/browser.js';
import { press } from '../support/panel.js';
import { installApp } from './install.js';

const follow = (tab, name) => tab.getByRole('link', { name }).click();
const heading = (tab) => textOf(tab, 'h1:visible');

/** Runs a job to its end. */
const stateOf = (tab, type) =>
  tab.evaluate(async (type) => {
    const id = nextmq.enqueue(type, 'it');
    await nextmq.result(id).catch(() => {});
    const { status, attempt, result } = nextmq.getJobStatus(id);
    return { status, attempt, result: typeof result === 'string' ? result : undefined };
  }, type);

/** The server of another build has none of this one's chunks, and knows none of its Server Actions. */
function answerAsNewBuild(route) {
  const headers = route.request().headers();
  const action = headers['next-action'];
  if (action) return route.continue({ headers: { ...headers, 'next-action': `${action.slice(0, -8)}00000000` } });
  return route.request().url().includes('/_next/static/') ? route.fulfill({ status: 404 }) : route.continue();
}

describe.each([14, 15, 16])('Next.js %i', (version) => {
  const folder = installApp('next', 'runner', `next-${version}`);
  const { build, start } = nextCommands(folder);
  let server;
  let buildLog;
  const url = (path) => `${server.origin}/base${path}`;

  beforeAll(async () => {
    writeSamples('docs/next.md', 'pages/', join(folder, 'pages'));
    writeSamples('docs/next.md', 'jobs/', join(folder, 'jobs'));
    buildLog = await build();
    server = await start('start');
  });

  afterAll(() => server?.stop());

  test('the app builds and type-checks with no warning', () => {
    expect(buildLog).toContain(`Next.js ${version}.`);
    expect(buildLog).not.toMatch(/warn|⚠|critical/i);
  });

  describe.each([
    ['App Router', ''],
    ['Pages Router, static', '/static'],
    ['Pages Router, rendered for each request', '/dynamic'],
  ])('%s', (_, path) => {
    test('an event from before hydration runs once, and the hooks work', async () => {
      const { tab, problems } = await openHydrated(url(path));
      await textOf(tab, '.note').toEqual(['early']);
      await press(tab, 'Send');
      await textOf(tab, '#send').toEqual(['completed']);
      await textOf(tab, '.note').toEqual(['early', 'clicked']);
      expect(problems).toEqual([]);
      expect(server.output()).not.toMatch(/warn|error/i);
    });

    test('an inner provider’s rule holds a job from its child’s layout effect', async () => {
      const { tab } = await openHydrated(url(path));
      await press(tab, 'Guard');
      await idle(tab);
      await eventually(tab, () => nextmq.getJobStatus(window.held)?.waitingFor).toEqual(['requirement:consent']);
    });
  });

  test.each([
    ['byUrl', 'handled it'],
    ['describe', 'the server got describe'],
  ])('under basePath, %s completes with no error', async (type, result) => {
    const { tab, problems } = await openHydrated(url(''));
    expect([await stateOf(tab, type), problems]).toEqual([{ status: 'completed', attempt: 1, result }, []]);
  });

  test.each([
    // The Server Action pushes its address, and redirect() in the browser replaces.
    ['leave', 1],
    ['redirect', 0],
    ['redirect in JSX', 0],
  ])('%s navigates once, completes its job, and keeps the layout’s JSX', async (type, newEntries) => {
    const { tab, problems } = await openHydrated(url(''));
    const entries = await tab.evaluate(() => history.length);
    expect(await stateOf(tab, type)).toEqual({ status: 'completed', attempt: 1 });
    await heading(tab).toEqual(['Other']);
    await textOf(tab, '.note').toEqual(['early']);
    expect([tab.url(), await tab.evaluate(() => history.length)]).toEqual([url('/other'), entries + newEntries]);
    expect(problems).toEqual([]);
  });

  // Next.js 14 resolves with nothing for an action that it does not know, so there the docs' check must throw.
  const action = version === 14 ? 'kept.checked' : 'kept.action';

  test.each([
    ['kept.route', 'load-failed', 'the chunk got kept.route'],
    ['kept.import', 'ChunkLoadError', 'the chunk got kept.import'],
    [action, 'UnrecognizedActionError', `the server got ${action}`],
  ])('after a deploy, %s fails with %s in the old tab, and runs after a reload', async (type, cause, result) => {
    const { tab } = await openHydrated(url(''));
    await tab.route('**/*', answerAsNewBuild);
    const id = await tab.evaluate((type) => nextmq.enqueue(type), type);
    expect(await tab.evaluate((id) => nextmq.result(id).catch(({ code, name }) => code ?? name), id)).toBe(cause);
    await tab.unroute('**/*');
    await tab.reload();
    await eventually(tab, (id) => nextmq.getJobStatus(id)?.result, id).toBe(result);
  });

  describe.each(['notFound', 'notFound in JSX'])('%s', (type) => {
    test('from the root layout leads to the app’s not-found page', async () => {
      const { tab } = await openHydrated(url(''));
      await tab.evaluate((type) => send({ type }), type);
      await tab.getByRole('heading', { name: 'Not found' }).waitFor();
      expect(tab.url()).toBe(url('/_not-found'));
    });

    test('from below it shows the nearest one in place', async () => {
      const { tab, problems } = await openHydrated(url('/section'));
      await tab.evaluate((type) => send({ type }, 'section'), type);
      await heading(tab).toEqual(['Not in this section']);
      expect([tab.url(), problems]).toEqual([url('/section'), []]);
    });
  });

  if (version >= 16) {
    test('JSX that arrives while cacheComponents hides its route shows when the route does', async () => {
      const { tab, problems } = await openHydrated(url('/section'));
      const id = await tab.evaluate(() => nextmq.instance('section').enqueue('slow'));
      await eventually(tab, () => 'finish' in window).toBe(true);
      await follow(tab, 'Other');
      await heading(tab).toEqual(['Other']);
      await tab.evaluate((id) => finish() ?? nextmq.instance('section').result(id).then(Boolean), id);
      await textOf(tab, '.note:visible').toEqual(['early']);
      await follow(tab, 'Section');
      await textOf(tab, '.note:visible').toEqual(['late', 'early']);
      expect(problems).toEqual([]);
    });
  }

  describe('next dev', () => {
    beforeAll(async () => {
      await server.stop();
      cpSync('test/next/cases/app/(cases)/edited', join(folder, 'app/edited'), { recursive: true });
      server = await start('dev');
    });

    test('the Pages Router hydrates with no warning, and an early event runs once', async () => {
      const { tab, problems } = await openHydrated(url('/dynamic'));
      await textOf(tab, '.note').toEqual(['early']);
      expect(problems).toEqual([]);
      expect(server.output()).not.toMatch(/warn|do not add/i);
    });

    // React checks the arguments of a Server Action only in development.
    test('a handler passes its job to a Server Action with no error', async () => {
      const { tab, problems } = await openHydrated(url(''));
      expect([(await stateOf(tab, 'describe')).result, problems]).toEqual(['the server got describe', []]);
    });

    test('after a load handler is edited, the next job runs the new code with no reload', async () => {
      await expectEditToRun(url('/edited'), join(folder, 'app/edited'));
    });
  });

  if (version !== 15) {
    test('the samples of the testing page and other tests of a user’s pass under Jest, which exits by itself', async () => {
      writeSamples('docs/testing.md', '', folder);
      const output = await run(
        folder,
        process.execPath,
        'node_modules/jest/bin/jest.js',
        '--runInBand',
        '--testTimeout=60000',
      );
      expect(output).toMatch(/Tests: +10 passed, 10 total/);
      expect(output).not.toMatch(/did not exit|console\.(error|warn)/);
    });
  }
});
