// @vitest-environment node
import { createElement } from 'react';
import { renderToString } from 'react-dom/server';
import { expect, test, vi } from 'vitest';
import { getBridge, NextMQClientProvider, useDismiss, useJobStatus, useJobs, useNextmq } from '../../src/index.ts';

test('on a server the bridge keeps nothing, and says why it takes no job', async () => {
  const log = vi.spyOn(console, 'error').mockImplementation(() => {});
  const bridge = getBridge();
  bridge.setRequirement('signed-in', true);
  expect([bridge.getRequirement('signed-in'), bridge.enqueue('job')]).toEqual([false, null]);
  expect(log.mock.calls).toEqual([['[nextmq]', expect.stringContaining('on a server')]]);
  await expect(bridge.result('id')).rejects.toThrow('on a server');
});

test('the provider adds no DOM, and useJobStatus has no status without a job', () => {
  const Status = () => createElement('p', null, `${useJobStatus(null).status}`);
  expect(renderToString(createElement(NextMQClientProvider, null, createElement(Status)))).toBe('<p>null</p>');
});

test('on a server useJobs lists no job', () => {
  const Count = () => createElement('p', null, useJobs('*').length);
  const app = createElement(NextMQClientProvider, { eventName: 'named' }, createElement(Count));
  expect(renderToString(app)).toBe('<p>0</p>');
});

test.each([
  ['useNextmq', useNextmq],
  ['useJobStatus', useJobStatus],
  ['useJobs', useJobs],
  ['useDismiss', useDismiss],
])('%s in the wrong place throws a message that names it', (name, hook) => {
  expect(() => renderToString(createElement(hook))).toThrow(`[nextmq] ${name} must be called inside`);
});
