import { within } from '../../src/support/context.js';
import type { HandlerModule } from '../../src/types/handler.js';
import { followSetup } from './follow-setup.js';

type Load = () => Promise<HandlerModule>;

/** For a development server. The queue keeps a module for good, so it gets one that asks the bundler for each job. */
export function followEdits(load: Load, route: string): Load {
  const validate = async (value: unknown) => (await load()).schema?.['~standard'].validate(value) ?? { value };
  return async () => {
    const module = await load();
    if (typeof module?.default !== 'function') return module;
    // One that is no function goes to the queue as it is, which says what is wrong with it.
    const follower = typeof module.setupRoute === 'function' ? followSetup(module.setupRoute, route) : undefined;
    return {
      setupRoute: follower?.setupRoute ?? module.setupRoute,
      schema: { '~standard': { validate } },
      default: async (job, context) => {
        const { default: handler, setupRoute } = await load();
        await follower?.update(setupRoute);
        return within(context, () => handler(job, context));
      },
    };
  };
}
