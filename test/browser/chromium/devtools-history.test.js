import { expect, test } from 'vitest';
import { eventually, gate, script, tag, visit } from '../../support/browser.js';
import {
  containing,
  DEVTOOLS,
  element,
  exported,
  historyOf,
  openJob,
  press,
  readyPanel,
  rows,
  showTab,
  textsOf,
  troubledPanel,
} from '../../support/panel.js';

test('every attempt is listed with its duration and error, after a later one has succeeded', async () => {
  const { tab } = await troubledPanel();
  await openJob(tab, 'order.send');
  const attempts = tab.getByRole('listitem').filter({ hasText: /Attempt|Backoff/ });
  await textsOf(attempts).toEqual(
    containing(
      /^Attempt 1 out of stock 1.* [\d.]+ m?s$/,
      /^Backoff [\d.]+ m?s$/,
      /^Attempt 2 out of stock 2/,
      /^Backoff/,
      /^Attempt 3 [\d.]+ m?s$/,
    ),
  );
  await attempts.locator('summary').first().click();
  await textsOf(tab.locator('details[open] pre')).toEqual(containing(/at .*\/flaky.js/));
  await textsOf(tab.locator('dl')).toEqual(containing(/Attempts3 of 4.*Max wait5.0 s/));
});

test('the timeline draws each wait, the download, each attempt and each backoff, to scale', async () => {
  const download = gate();
  const { tab } = await readyPanel(
    { job: { url: '/job.js', requirements: ['first', 'second'], retries: 1, retryDelay: 100 } },
    { '/job.js': () => download().then(() => 'export default (job, { attempt }) => attempt > 1 || job.no.field') },
  );
  const id = await tab.evaluate(() => nextmq.enqueue('job', 0, { delay: 600_000 }));
  await showTab(tab, 'Timeline');
  const titles = () =>
    expect.poll(() =>
      rows(tab)
        .locator('.bar:not(.queued)')
        .evaluateAll((bars) => bars.map(({ title }) => title.split(':')[0])),
    );
  const waits = ['Delay', 'Waiting for first', 'Waiting for second', 'Handler download'];
  await titles().toEqual(waits.slice(0, 1));
  await tab.evaluate((id) => nextmq.ready().then((queue) => queue.promote(id)), id);
  for (const [index, key] of ['first', 'second'].entries()) {
    await titles().toEqual(waits.slice(0, index + 2));
    await tab.evaluate((key) => nextmq.setRequirement(key, true), key);
  }
  await titles().toEqual(waits);
  download.open();
  await titles().toEqual([...waits, 'Attempt 1', 'Backoff', 'Attempt 2']);
  await textsOf(rows(tab)).toEqual(containing(/completed/));

  const { job, trace, finishedAt } = await tab.evaluate((id) => {
    const { job, trace, finishedAt } = nextmq.link.port.find(id);
    return { job, trace, finishedAt };
  }, id);
  const track = await rows(tab).locator('.track').boundingBox();
  const bar = await rows(tab).getByTitle('Backoff').boundingBox();
  const backoff = trace.findIndex(({ name }) => name === 'retry');
  const shareOf = ({ at }) => (at - job.createdAt) / (finishedAt - job.createdAt);
  expect((bar.x - track.x) / track.width).toBeCloseTo(shareOf(trace[backoff]), 2);
  expect((bar.x + bar.width - track.x) / track.width).toBeCloseTo(shareOf(trace[backoff + 1]), 2);
});

test('a job with no trace has its one attempt, with the error that ended it', async () => {
  const { tab } = await readyPanel({});
  const trace = await tab.evaluate(() => {
    nextmq.on('job', () => Promise.reject('no luck'));
    const id = nextmq.enqueue('job');
    return outcome(id).then(() => nextmq.link.port.find(id).trace);
  });
  expect(trace).toBeUndefined();
  await openJob(tab, 'job');
  await historyOf(tab).toEqual(containing(/^Attempt 1 "no luck"/));
});

test('an attempt that loses its requirement is called off, and does not count', async () => {
  const { tab } = await readyPanel({ job: { url: '/handler.js', requirements: 'consent', preload: true } });
  await tab.evaluate(() => nextmq.setRequirement('consent', true));
  await tab.getByText('1 of 1 module loaded').waitFor();
  await tab.evaluate(() => {
    const undo = nextmq.use(async (_job, _context, next) => {
      undo();
      await hit('middleware');
      nextmq.setRequirement('consent', false);
      return next();
    });
    nextmq.enqueue('job');
  });
  await openJob(tab, 'Needs consent, which is refused');
  await tab.evaluate(() => nextmq.setRequirement('consent', true));
  await historyOf(tab).toEqual(containing(/^Attempt 1 Called off/, /^Waiting for consent/, /^Attempt 1 \d/));
});

test('with more phases than are kept, the attempts keep their numbers', async () => {
  const { tab } = await readyPanel({ job: { retries: 80, retryDelay: 0 } });
  await tab.evaluate(() => {
    nextmq.on('job', (_job, { attempt }) => attempt > 80 || Promise.reject(`failure ${attempt};`));
    return outcome(nextmq.enqueue('job'));
  });
  await openJob(tab, 'job');
  await textsOf(tab.getByRole('listitem').first()).toEqual(containing(/^No longer recorded/));
  await textsOf(tab.getByRole('listitem').filter({ hasText: 'failure 70;' })).toEqual(containing(/^Attempt 70 /));
});

test('a post job shows each batch with its answer', async () => {
  const { tab } = await troubledPanel();
  await openJob(tab, 'analytics.view');
  await textsOf(tab.locator('.note')).toEqual(['completed Posted in a batch of 2, answered 202, attempt 2']);
  await textsOf(tab.getByRole('listitem').filter({ hasText: 'Attempt' })).toEqual(
    containing(/^Attempt 1 batch of 2, answered 503/, /^Attempt 2 batch of 2, answered 202/),
  );
  await textsOf(tab.locator('dl')).toEqual(containing(/HandlerPOST \/collect/));
});

test('a post job says that it waits for the chunk, its batch, the answer and a retry, and why it failed', async () => {
  const [chunk, answer] = [gate(), gate()];
  const routes = {
    view: { post: '/collect', batch: { size: 2, wait: 600_000 }, retryDelay: 30_000 },
    bad: { post: '/bad', batch: { size: 1 } },
  };
  const { tab } = await visit(tag(routes) + DEVTOOLS + element(), {
    '/nextmq/post.js': chunk,
    '/collect': () => answer().then(() => 503),
    '/bad': () => 400,
  });
  const first = () => textsOf(rows(tab).last().locator('.why'));
  await tab.evaluate(() => nextmq.enqueue('view'));
  await first().toEqual(['Waiting for post.js']);
  chunk.open();
  await first().toEqual(['Waiting for its batch to /collect']);
  await tab.evaluate(() => nextmq.enqueue('view'));
  await first().toEqual(containing(/^Posted in a batch of 2, no answer for/));
  answer.open();
  await first().toEqual(containing(/^Retry in \d+ s after: .*\/collect answered 503/));
  await tab.evaluate(() => nextmq.enqueue('bad'));
  await textsOf(rows(tab).first()).toEqual(containing(/^failed bad .*\/bad answered 400/));
});

test('a job shows that it is stored and came from an earlier page, and so does the export', async () => {
  const { tab } = await troubledPanel();
  await textsOf(rows(tab).filter({ hasText: /stored|earlier/ })).toEqual(
    containing(/wishlist.save stored from an earlier page/),
  );
  await openJob(tab, 'wishlist.save');
  await historyOf(tab).toEqual(expect.arrayContaining(containing(/^In storage/, /^Waiting for signed-in/)));

  const { jobs, problems } = await exported(tab);
  expect(jobs.at(-1)).toMatchObject({ stored: true, restored: true });
  expect(jobs[0].history.find(({ number }) => number === 2).error.message).toBe('out of stock 2');
  expect(problems).toHaveLength(2);

  await tab.evaluate(() => nextmq.setRequirement('signed-in', true));
  await textsOf(rows(tab).last()).toEqual(containing(/^completed wishlist.save from an earlier page/));
});

test('a job says that it waits for a prerendered page to be shown', async () => {
  const prerender = script(() => Object.defineProperty(document, 'prerendering', { value: true }));
  const { tab } = await visit(prerender + tag() + DEVTOOLS + element());
  await tab.evaluate(() => nextmq.enqueue('job'));
  await openJob(tab, 'The page is being prerendered');
  await historyOf(tab).toContainEqual(expect.stringMatching(/^Prerendering/));
  await eventually(tab, () => logs).toEqual([]);
});

test('the time for which the queue was paused is drawn as such, also for a handler that has yet to come', async () => {
  const { tab } = await readyPanel(
    { job: '/handler.js', view: { post: '/collect', batch: { size: 1 } } },
    { '/collect': () => 204 },
  );
  await press(tab, 'Pause');
  await tab.getByRole('button', { name: 'Resume' }).waitFor();
  await tab.evaluate(() => {
    nextmq.on('local', () => {});
    for (const type of ['job', 'view', 'local']) nextmq.enqueue(type);
  });
  const expectHistories = async (...last) => {
    for (const type of ['job', 'view', 'local']) {
      await openJob(tab, type);
      await textsOf(tab.locator('.head code')).toEqual([type]);
      await historyOf(tab).toEqual(expect.arrayContaining(containing(...last)));
    }
  };
  await expectHistories(/^Queue paused/);
  await press(tab, 'Resume');
  await expectHistories(/^Queue paused/, /^Attempt 1/);
  await tab.evaluate(() => nextmq.on('later', () => {}) && outcome(nextmq.enqueue('later')));
  await openJob(tab, 'later');
  await historyOf(tab).toEqual(containing(/^Attempt 1/));
});

test('a job that storage holds says so', async () => {
  const { tab } = await readyPanel({ job: { url: '/handler.js', persist: true, requirements: 'go' } });
  await tab.evaluate(() => {
    nextmq.enqueue('job');
    // A page that is about to freeze offers its stored jobs to other pages.
    document.dispatchEvent(new Event('freeze'));
    nextmq.setRequirement('go', true);
  });
  await openJob(tab, 'Held by storage, since another page may run it');
  await historyOf(tab).toContainEqual(expect.stringMatching(/^Held by storage/));
});
