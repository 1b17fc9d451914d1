import { useNextmq } from 'nextmq/react';
import { Component, lazy, Suspense, useEffect, useLayoutEffect } from 'react';
import { expect, test, vi } from 'vitest';
import { bridge, deferred, logs, name, Provider, queue, render, run, text, waitingFor } from './support.jsx';

const loads = (handler) => ({ load: async () => ({ default: handler }) });
const RULE = { requirements: 'never' };

class OnMount extends Component {
  componentDidMount() {
    this.props.action();
  }
  render() {
    return null;
  }
}

test.each([
  ['an effect', ({ action }) => useEffect(action, [action])],
  ['a layout effect', ({ action }) => useLayoutEffect(action, [action])],
  ['componentDidMount', OnMount],
  ['a ref', ({ action }) => <i ref={(element) => void (element && action())} />],
])('an inner provider’s rule is in force when its child sends from %s', async (_, Sender) => {
  const processor = vi.fn();
  const reasons = [];
  const send = () => void reasons.push(bridge.getJobStatus(bridge.enqueue('analytics.view')).waitingFor);
  render(<Provider processor={processor} />);
  render(
    <Provider processor={processor}>
      <Provider handlers={{ 'analytics.*': RULE }}>
        <Sender action={send} />
      </Provider>
    </Provider>,
  );
  await queue.idle();
  expect(reasons[0]).toEqual(['requirement:never']);
  expect(processor).not.toHaveBeenCalled();
});

test('an inner provider’s rule outlasts a change to the outer one’s props, and its own unmounting', async () => {
  const handler = vi.fn(() => 'outer');
  const app = (timeout, inner) => <Provider handlers={{ job: { ...loads(handler), timeout } }}>{inner}</Provider>;
  const inner = <Provider handlers={{ job: { ...loads(handler), requirements: name } }} />;
  render(app(1000, inner));
  const id = bridge.enqueue('job');
  for (const next of [app(2000, inner), app(2000)]) {
    render(next);
    expect(await waitingFor(id)).toEqual([`requirement:${name}`]);
  }
  bridge.setRequirement(name, true);
  expect(await bridge.result(id)).toBe('outer');
  // Said of the moment between the outer provider's new route and the inner one's.
  expect(logs.splice(0)).toEqual([expect.stringContaining('given again without its requirements')]);
});

test('when an inner provider goes, the outer one’s handlers and processor are back', async () => {
  const provider = (label, children) => (
    <Provider processor={() => label} handlers={{ job: loads(() => label) }}>
      {children}
    </Provider>
  );
  render(provider('outer', provider('inner')));
  expect([await run('job'), await run('other')]).toEqual(['inner', 'inner']);
  render(provider('outer'));
  expect([await run('job'), await run('other')]).toEqual(['outer', 'outer']);
});

test.each([
  ['processor', (handler) => ({ processor: handler })],
  ['wider pattern', (handler) => ({ handlers: { '*': loads(handler) } })],
  ['processor and rule for that pattern', (handler) => ({ processor: handler, handlers: { job: { timeout: 500 } } })],
])('the job of an unmounted provider waits for it, in spite of the root’s %s', async (_, rootProps) => {
  const rootHandler = vi.fn();
  const app = (inner) => <Provider {...rootProps(rootHandler)}>{inner}</Provider>;
  const inner = <Provider handlers={{ job: loads(() => 'inner') }} />;
  render(app(inner));
  const id = bridge.enqueue('job', null, { delay: 60_000 });
  render(app());
  queue.promote(id);
  expect(await waitingFor(id)).toEqual(['handler']);
  render(app(inner));
  expect([await bridge.result(id), rootHandler.mock.calls]).toEqual(['inner', []]);
});

test('the processor gets a type that is taken out of handlers, and one that had only rules', async () => {
  const app = (handlers, inner) => (
    <Provider processor={() => 'processor'} handlers={handlers}>
      {inner}
    </Provider>
  );
  render(app({ job: loads(() => 'route') }, <Provider handlers={{ other: { timeout: 500 } }} />));
  render(app({}));
  expect([await run('job'), await run('other')]).toEqual(['processor', 'processor']);
});

test('copyTo follows the prop, and a copy waits while the provider of its handler is away', async () => {
  const app = (copyTo, inner) => (
    <Provider processor={() => 'processor'} handlers={{ buy: { copyTo }, 'own.*': loads((job) => job.type) }}>
      {inner}
    </Provider>
  );
  const pixel = <Provider handlers={{ 'pixel.*': loads((job) => job.original.type) }} />;
  render(app(['own'], pixel));
  expect(await Promise.all((await run('buy')).map(bridge.result))).toEqual(['own.buy']);
  render(app(['pixel']));
  const [copy] = await run('buy');
  expect(await waitingFor(copy)).toEqual(['handler']);
  render(app(['pixel'], pixel));
  expect(await bridge.result(copy)).toBe('buy');
});

test('a module is set up once, through a change of props and a new provider', async () => {
  const stop = vi.fn();
  const module = { setupRoute: vi.fn(() => stop), default: () => {} };
  bridge.setRequirement(name, true);
  for (const [key, timeout] of [
    ['first', 500],
    ['first', 600],
    ['second', 600],
  ]) {
    render(<Provider key={key} handlers={{ job: { load: async () => module, requirements: name, timeout } }} />);
    await run('job');
  }
  bridge.setRequirement(name, false);
  await expect.poll(() => [module.setupRoute.mock.calls.length, stop.mock.calls.length]).toEqual([1, 1]);
});

test('a provider that takes the place of another keeps its own routes', async () => {
  render(<Provider key="first" handlers={{ job: { ...loads(() => 'first'), requirements: 'never' } }} />);
  render(<Provider key="second" handlers={{ job: { ...loads(() => 'second'), requirements: [] } }} />);
  expect(await run('job')).toBe('second');
});

test('the handlers stay while a Suspense boundary above shows its fallback', async () => {
  const Never = lazy(() => deferred().promise);
  const app = (children) => (
    <Suspense fallback="loading">
      <Provider processor={() => 'handled'}>{children}</Provider>
    </Suspense>
  );
  render(app());
  render(app(<Never />));
  await text().toBe('loading');
  expect(await run('job')).toBe('handled');
});

test('lanes apply, and follow the prop', async () => {
  const app = (concurrency) => <Provider processor={() => deferred().promise} lanes={{ default: { concurrency } }} />;
  const running = () => expect.poll(() => queue.inspect().jobs.filter(({ status }) => status === 'processing').length);
  render(app(2));
  for (const type of 'abcd') bridge.enqueue(type);
  await running().toBe(2);
  render(app(3));
  await running().toBe(3);
});

test('an origin that is taken out of frames loses its permission', () => {
  const [kept, removed] = ['http://127.0.0.1:1', 'http://127.0.0.1:2'];
  render(<Provider frames={{ [kept]: 'job', [removed]: 'job' }} />);
  render(<Provider frames={{ [kept]: 'job' }} />);
  expect(bridge.link.port.frames).toEqual({ [kept]: 'job', [removed]: null });
});

test('an unknown prop is reported, even one that cannot be written as JSON', async () => {
  const circular = {};
  circular.self = circular;
  render(<Provider processor={() => 'handled'} extra={circular} />);
  expect(await run('job')).toBe('handled');
  expect(logs.splice(0)).toContainEqual(expect.stringContaining('"extra"'));
});

test('add is enqueue, in both of its forms', async () => {
  let hook;
  const Reader = () => {
    hook = useNextmq();
  };
  render(
    <Provider processor={(job) => job}>
      <Reader />
    </Provider>,
  );
  expect(await hook.result(hook.add('job', 1, [], 'key', 1))).toMatchObject({ payload: 1, dedupeKey: 'key', delay: 1 });
  expect(await hook.result(hook.add('job', 2, { priority: 3 }))).toMatchObject({ payload: 2, priority: 3 });
});
