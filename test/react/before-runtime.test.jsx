/** A file of its own, because the runtime comes only once. */
import { getBridge, NextMQ } from 'nextmq/react';
import { StrictMode } from 'react';
import { flushSync } from 'react-dom';
import { createRoot } from 'react-dom/client';
import { expect, test } from 'vitest';

test('each job from before the runtime meets the prepare of the render in which it was sent', async () => {
  const bridge = getBridge();
  const root = createRoot(document.createElement('div'));
  const stamp = (user) => (job) => {
    job.payload = user;
  };
  const sendAs = (user, inner) => {
    const app = (
      <NextMQ processor={(job) => job.payload} prepare={stamp(user)}>
        {inner && <NextMQ prepare={stamp(inner)} />}
      </NextMQ>
    );
    flushSync(() => root.render(<StrictMode>{app}</StrictMode>));
    return bridge.enqueue('job');
  };
  const ids = [bridge.enqueue('job'), sendAs('nobody'), sendAs('ann'), sendAs('ann', 'inner'), sendAs('bob')];
  expect(bridge.getJobStatus(ids.at(-1)).waitingFor).toEqual(['runtime']);
  expect(await Promise.all(ids.map(bridge.result))).toEqual(['nobody', 'nobody', 'ann', 'inner', 'bob']);
  root.unmount();
});
