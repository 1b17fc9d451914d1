import { callOut } from '../../support/context.js';
import type { Config } from '../../types/bridge.js';
import type { Prepare } from '../../types/handler.js';
import type { Call, Commands, Link } from '../../types/link.js';
import type { Sweeps } from '../scheduling/sweeps.js';

const isSubscription = ([method]: Call): boolean => method === 'subscribe';

/** The steps that carry out the calls which the loader has buffered. After the last, calls are taken directly. */
function* replay(link: Link, commands: Commands, done: () => void): Generator<void> {
  const { calls } = link;
  const run = ([method, ...rest]: Call): void => {
    (commands[method] as (...rest: unknown[]) => unknown)(...rest);
  };
  const prepare = firstPrepare(calls);
  if (prepare) commands.configure({ prepare }, '');
  // Subscribing and undoing it go ahead of the line: the jobs before read as pending, so the rest must be heard.
  for (const call of calls.filter(isSubscription)) run(call);
  calls.push = (call) => {
    if (isSubscription(call)) run(call);
    else calls[calls.length] = call;
    return calls.length;
  };
  for (const call of calls) {
    // The 1.0 loader does not say when it was sent a job. An empty past makes the age go by `createdAt`.
    if (call[0] === 'push') call[4] ??= {};
    if (!isSubscription(call)) yield run(call);
  }
  link.run = run;
  link.calls = [];
  link.buffered?.clear();
  done();
}

/** The first `prepare` in the buffer holds for the jobs before it too, so none of them is announced unprepared. */
function firstPrepare(calls: Call[]): Prepare | undefined {
  for (const [method, config] of calls) {
    const prepare = method === 'configure' && callOut(() => (config as Config | undefined)?.prepare);
    if (typeof prepare === 'function') return prepare;
  }
  return undefined;
}

/** An instance that is made now has nothing to replay, and so takes its first call directly. */
export function takeOverFromLoader(link: Link, commands: Commands, sweeps: Sweeps, done: () => void): void {
  const steps = replay(link, commands, done);
  if (link.calls.length) sweeps.later(link, steps);
  else sweeps.atOnce(link, steps);
}
