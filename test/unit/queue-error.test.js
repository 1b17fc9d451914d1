import { expect, test } from 'vitest';
import { advance, never, readyPage } from '../support/page.js';

test('isQueueError knows the errors that the queue makes', async () => {
  const { mq, core } = await readyPage({ handlers: { slow: { timeout: 10 } } });
  mq.on('slow', never);
  const ids = [mq.enqueue('slow'), mq.enqueue('job'), 'no such id'];
  mq.cancel(ids[1]);
  const errors = Promise.all(ids.map((id) => mq.result(id).catch((error) => error)));
  await advance(10);
  const codes = (await errors).filter(core.isQueueError).map(({ code }) => code);
  expect(codes).toEqual(['timeout', 'cancelled', 'unknown-job']);
});

test('isQueueError is false for whatever a handler throws, even with a code of ours', async () => {
  const { core } = await readyPage();
  const withCode = Object.assign(new Error('The cart timed out'), { code: 'timeout' });
  const thrown = [withCode, new DOMException('', 'AbortError'), { code: 'timeout' }, '[nextmq] text', null, undefined];
  expect(thrown.filter(core.isQueueError)).toEqual([]);
});
