/** Props that are functions: which render's is called, and when the queue lets go of it. */
import { useLayoutEffect } from 'react';
import { afterEach, beforeEach, describe, expect, onTestFinished, test, vi } from 'vitest';
import { bridge, name, Provider, queue, render, run, waitingFor } from './support.jsx';

describe('headers and body', () => {
  let requests;

  beforeEach(() => {
    requests = [];
    vi.stubGlobal('fetch', async (_url, { headers, body, credentials }) => {
      requests.push({ token: new Headers(headers).get('authorization'), body, credentials });
      return new Response(null, { status: 204 });
    });
  });

  afterEach(() => vi.unstubAllGlobals());

  const POST = { post: '/collect', batch: { wait: 0 } };
  const shaped = (token) => ({
    ...POST,
    credentials: 'include',
    headers: () => ({ authorization: token }),
    body: (jobs) => `${token} sends ${jobs.length}`,
  });

  test('are those of the latest render, for a job that was sent before it too', async () => {
    const app = (token) => <Provider handlers={{ job: { ...shaped(token), requirements: name } }} />;
    render(app('old'));
    const id = bridge.enqueue('job');
    const configure = vi.spyOn(bridge, 'configure');
    render(app('new'));
    bridge.setRequirement(name, true);
    await bridge.result(id);
    expect(requests).toEqual([{ token: 'new', body: 'new sends 1', credentials: 'include' }]);
    expect(configure).not.toHaveBeenCalled();
  });

  test('headers may change from a function to an object, and from one object to another', async () => {
    const [a, b, c, d, e] = [...'abcde'].map((authorization) => ({ authorization }));
    for (const headers of [() => a, b, c, new Headers(d), new Headers(e)]) {
      render(<Provider handlers={{ job: { ...POST, headers } }} />);
      await run('job');
    }
    expect(requests.map(({ token }) => token)).toEqual([...'abcde']);
  });

  test('two routes share a request for as long as they share their functions', async () => {
    const sendBoth = (first, second) => {
      render(<Provider handlers={{ first, second }} />);
      return Promise.all([run('first'), run('second')]);
    };
    const route = shaped('both');
    await sendBoth(route, route);
    await sendBoth(shaped('first'), shaped('second'));
    expect(requests.map(({ body }) => body)).toEqual(['both sends 2', 'first sends 1', 'second sends 1']);
  });

  test('go with their provider, and never reach the URL of the route that is back', async () => {
    const app = (inner) => <Provider handlers={{ job: POST }}>{inner}</Provider>;
    render(app(<Provider handlers={{ job: shaped('inner'), other: shaped('inner') }} />));
    await run('job');
    render(app());
    await run('job');
    expect(requests.map(({ token }) => token)).toEqual(['inner', null]);
    expect(requests[1].credentials).not.toBe('include');
    const left = Object.keys(bridge.link.port.routes.get('other'));
    expect(left.filter((field) => field in shaped())).toEqual(['batch']);
  });
});

describe('prepare', () => {
  const echo = (job) => job.payload;
  const stamp = (user) => (job) => {
    job.payload = user;
  };

  test('is in force when a child sends from a layout effect of the same render', async () => {
    const ids = [];
    const Sender = ({ user }) => useLayoutEffect(() => void ids.push(bridge.enqueue('job', user.length)), [user]);
    for (const user of ['ann', 'bob']) {
      render(
        <Provider processor={echo} prepare={stamp(user)}>
          <Sender user={user} />
        </Provider>,
      );
      expect(new Set(await Promise.all(ids.splice(0).map(bridge.result)))).toEqual(new Set([user]));
    }
  });

  test('the inner provider’s outlasts the outer one’s renders, whose latest is back when it goes', async () => {
    const app = (user, inner, timeout) => (
      <Provider processor={echo} prepare={stamp(user)} handlers={{ job: { timeout } }}>
        {inner}
      </Provider>
    );
    const inner = <Provider prepare={stamp('inner')} />;
    const seen = [];
    for (const next of [app('a', inner, 1000), app('b', inner, 1000), app('c', inner, 2000), app('c', null, 2000)]) {
      render(next);
      seen.push(await run('job'));
    }
    expect(seen).toEqual(['inner', 'inner', 'inner', 'c']);
  });

  test('an inner provider without one leaves the outer one’s in force', async () => {
    const app = (inner) => (
      <Provider processor={echo} prepare={stamp('outer')}>
        {inner}
      </Provider>
    );
    for (const inner of [<Provider prepare={stamp('inner')} />, <Provider prepare={null} />]) render(app(inner));
    expect(await run('job')).toBe('outer');
  });

  test.each([
    ['the prop', <Provider key="same" />],
    ['its provider', null],
  ])('goes with %s', async (_, next) => {
    bridge.on('job', echo);
    render(<Provider key="same" prepare={stamp('ann')} />);
    render(next);
    expect(await run('job', 'as sent')).toBe('as sent');
  });

  test('one from configure is left alone by a provider that has none', async () => {
    bridge.configure({ prepare: stamp('configured'), processor: echo });
    render(<Provider lanes={{}} />);
    render(null);
    expect(await run('job')).toBe('configured');
  });
});

describe('a custom consent source', () => {
  const handlers = { job: { requirements: 'consent:analytics' } };
  const app = (source, props) => (
    <Provider processor={() => 'ran'} handlers={handlers} consent={{ source }} {...props} />
  );

  beforeEach(() => onTestFinished(() => bridge.configure({ consent: null })));

  test('is subscribed to once, whatever its identity and the other props do', async () => {
    const [listeners, undo] = [[], vi.fn()];
    let analytics = false;
    const source = () => ({ read: () => ({ analytics }), subscribe: (changed) => listeners.push(changed) && undo });
    render(app(source()));
    await expect.poll(() => listeners.length).toBe(1);
    const id = bridge.enqueue('job');
    render(app(source()));
    render(app(source(), { maxPending: 500 }));
    await queue.idle();
    analytics = true;
    listeners[0]();
    expect([await bridge.result(id), listeners.length, undo.mock.calls]).toEqual(['ran', 1, []]);
  });

  test('that reads React’s state needs no subscribe', async () => {
    const withState = (analytics) => app({ read: () => ({ analytics }) });
    render(withState(true));
    expect(await run('job')).toBe('ran');
    render(withState(false));
    expect(bridge.getRequirement('consent:analytics')).toBe(false);
    const id = bridge.enqueue('job');
    expect(await waitingFor(id)).toEqual(['requirement:consent:analytics']);
    render(withState(true));
    expect(await bridge.result(id)).toBe('ran');
  });

  test('may be an instance of a class, even one that cannot be written as JSON', async () => {
    class Tool {
      #answers = { analytics: true };
      self = this;
      read() {
        return this.#answers;
      }
    }
    const tool = new Tool();
    render(app(tool, { handlers: { job: { requirements: 'never' } } }));
    render(app(tool, { handlers }));
    expect(await run('job')).toBe('ran');
  });
});
