/** For a development server: an edit makes a new `setupRoute`, which must take over from the one that has run. */
import type { HandlerModule, SetupContext } from '../../src/types/handler.js';

type SetupRoute = HandlerModule['setupRoute'];

/** All versions of one module's `setupRoute`. */
export interface SetupFollower {
  /** What the queue gets. It is the same function after each edit, because the queue knows a set-up by its function. */
  setupRoute: SetupRoute;
  /** If `latest` is a new version, stops the one before and runs it. Resolves when a job may start. */
  update(latest: SetupRoute): Promise<void>;
}

/** By each version, for routes that share a module, and by route, for a version that has not been seen. */
const followers = new Map<SetupRoute | string, SetupFollower>();

/** Runs a set-up, and calls the function that it returns once its signal is aborted. */
async function runUntilAborted(setup: SetupRoute, context: SetupContext): Promise<void> {
  const undo = await setup?.(context);
  if (typeof undo !== 'function') return;
  if (context.signal.aborted) undo();
  else context.signal.addEventListener('abort', () => undo());
}

function createFollower(first: SetupRoute): SetupFollower {
  let setup = first;
  /** The queue calls `setupRoute` before any job, and so before `update`. */
  let run: { context: SetupContext; controller: AbortController; done: Promise<void> };

  function start(context: SetupContext): Promise<void> {
    const controller = new AbortController();
    context.signal.addEventListener('abort', () => controller.abort());
    run = { context, controller, done: runUntilAborted(setup, { ...context, signal: controller.signal }) };
    return run.done;
  }

  const follower: SetupFollower = {
    setupRoute: start,
    async update(latest) {
      const { context, controller } = run;
      // Neither the set-up nor the job may start if consent has been withdrawn in the meantime.
      context.signal.throwIfAborted();
      if (latest !== setup) {
        setup = latest;
        if (latest) followers.set(latest, follower);
        controller.abort();
        start(context);
      }
      await run.done;
      context.signal.throwIfAborted();
    },
  };
  return follower;
}

/** `route` names a provider's route, and outlasts an edit. */
export function followSetup(setup: NonNullable<SetupRoute>, route: string): SetupFollower {
  const follower = followers.get(setup) ?? followers.get(route) ?? createFollower(setup);
  followers.set(setup, follower).set(route, follower);
  return follower;
}
