import { expect, test, vi } from 'vitest';
import { deferred, readyPage, settle } from '../support/page.js';

test('the store has init, get, set, has and del, in sections of their own', async () => {
  const { core } = await readyPage();
  core.createJobContext({ type: 'job' })(() => {
    const [cart, other] = ['cart', 'other'].map(core.useJobContext().store);
    const create = vi.fn(() => undefined);
    cart.init('once', create);
    cart.init('once', create);
    cart.set('total', 5);
    expect([create.mock.calls.length, cart.get('total'), other.has('total')]).toEqual([1, 5, false]);
    cart.del('total');
    expect([cart.has('total'), cart.has('once'), cart.has('constructor')]).toEqual([false, true, false]);
  });
});

test('two jobs that run side by side never see each other’s store', async () => {
  const { mq, core } = await readyPage({ lanes: { default: { concurrency: 2 } } });
  const bothStarted = deferred();
  mq.on('pair', async (job) => {
    core.useJobContext().store('own').set('value', job.payload);
    await bothStarted.promise;
    return core.useJobContext(job).store('own').get('value');
  });
  const results = Promise.all(['a', 'b'].map((name) => mq.result(mq.enqueue('pair', name))));
  await settle();
  bothStarted.resolve();
  expect(await results).toEqual(['a', 'b']);
});

test('after an await useJobContext() throws a message that says why', async () => {
  const { mq, core } = await readyPage();
  mq.on('late', async () => {
    await null;
    core.useJobContext();
  });
  await expect(mq.result(mq.enqueue('late'))).rejects.toThrow(/\[nextmq\].*await.*useJobContext\(job\)/);
});

test('a subscriber or abort listener that a handler sets off is not inside its context', async () => {
  const { mq, core } = await readyPage({ lanes: { default: { concurrency: 2 } } });
  const seen = new Set();
  const look = () => {
    try {
      seen.add(core.useJobContext().job.type);
    } catch {
      seen.add('none');
    }
  };
  mq.on('victim', (_, { signal }) => new Promise(() => signal.addEventListener('abort', look)));
  const victim = mq.enqueue('victim');
  await settle();
  mq.on('canceller', () => mq.cancel(victim));
  mq.subscribe(look);
  await mq.result(mq.enqueue('canceller'));
  expect([...seen]).toEqual(['none']);
});

test('the job that a handler gets is plain data', async () => {
  const { mq } = await readyPage();
  mq.on('echo', (job, context) => [job === context.job, { ...job }]);
  const id = mq.enqueue('echo', 1, { priority: 2 });
  expect(await mq.result(id)).toStrictEqual([
    true,
    { id, type: 'echo', payload: 1, priority: 2, createdAt: Date.now(), pageUrl: location.href },
  ]);
});
