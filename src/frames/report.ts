import { quote, warnOnce } from '../runtime/errors.js';
import type { JobState } from '../types/job.js';
import type { Update } from './protocol.js';

/** Tells a frame about its job. Nothing else of the state, and nothing else of an error, crosses the boundary. */
export const report = (channel: MessagePort, id: string, state: JobState): void => {
  const code = state.finishedAt && (state.error as { code?: unknown } | undefined)?.code;
  const update: Update = { id, status: state.status, code: typeof code === 'string' ? code : undefined };
  for (const field of ['progress', 'result'] as const) {
    try {
      // A cloned error would bring its message and stack along.
      update[field] = state[field] instanceof Error ? undefined : structuredClone(state[field]);
    } catch {
      warnOnce(`the ${field} of job ${quote(state.job.type)} cannot be cloned, so its frame does not get it`);
    }
  }
  channel.postMessage(update);
};
