import { expect, test } from 'vitest';
import { context, gate, idle, logsOf, tag, visit } from '../../support/browser.js';

const flood = (count) => {
  let taken = 0;
  for (let number = 0; number < count; number++) {
    if (nextmq.enqueue('job', { number }, { requirements: 'never' })) taken++;
  }
  return taken;
};

async function heapOf(tab) {
  const session = await context.newCDPSession(tab);
  await session.send('HeapProfiler.collectGarbage');
  return (await session.send('Runtime.getHeapUsage')).usedSize;
}

test.each(['blocked', 'loaded'])(
  'with the runtime %s, a flood is refused with one log line and no growth',
  async (state) => {
    const { tab } = await visit(tag(), state === 'blocked' ? { '/nextmq/runtime.js': gate() } : {});
    if (state === 'loaded') await idle(tab);
    expect(await tab.evaluate(flood, 110_000)).toBe(100_000);
    const whenFull = await heapOf(tab);
    expect(await tab.evaluate(flood, 500_000)).toBe(0);
    expect(await heapOf(tab)).toBeLessThan(whenFull + 1_000_000);
    expect(await logsOf(tab)).toEqual([expect.stringContaining('queue-full')]);
  },
);
