/** Under a development server, where `load` gives a new module after each edit. */
import { afterEach, beforeEach, expect, test, vi } from 'vitest';
import { bridge, name, Provider, render, run } from './support.jsx';

let events;
let module;

beforeEach(() => {
  events = [];
  vi.stubEnv('NODE_ENV', 'development');
  bridge.setRequirement(name, true);
});

afterEach(() => vi.unstubAllEnvs());

function edit(version) {
  module = {
    setupRoute() {
      events.push(`start ${version}`);
      return () => events.push(`stop ${version}`);
    },
    default: () => void events.push(`job ${version}`),
  };
}

const route = (timeout) => ({ load: async () => module, requirements: name, timeout });
const app = (timeout) => <Provider handlers={{ first: route(timeout), second: route(timeout) }} />;

test.each([
  ['alone', 1000],
  ['with the provider’s effects run again', 2000],
])('an edit, %s, stops the old set-up and runs the new one before the next job', async (_, timeout) => {
  edit(1);
  render(app(1000));
  await run('first');
  await run('second');
  edit(2);
  render(app(timeout));
  await run('second');
  await run('first');
  expect(events.splice(0)).toEqual(['start 1', 'job 1', 'job 1', 'stop 1', 'start 2', 'job 2', 'job 2']);

  bridge.setRequirement(name, false);
  await expect.poll(() => events).toEqual(['stop 2']);
  bridge.setRequirement(name, true);
  await run('first');
  expect(events).toEqual(['stop 2', 'start 2', 'job 2']);
});
