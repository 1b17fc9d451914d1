/** Which failed jobs stay stored. */
import { isStaleCode } from '../support/stale-code.js';
import type { PostError, Rules } from '../types/port.js';

/** Failures that say nothing about the job itself. */
const PAGE_FAULTS: unknown[] = ['load-failed', 'no-handler', 'queue-full'];

/**
 * What a failure is owed to: the job, this page, the server or its network, or any of them, as with a handler's own
 * error. A 1.1 tab may give up a job whose failure is owed to the server.
 */
export type Cause = 'job' | 'page' | 'server' | 'unknown';

export function causeOf(error: unknown, { post }: Rules): Cause {
  const { code, retryable, fate } = Object(error) as Partial<PostError>;
  if (PAGE_FAULTS.includes(code)) return 'page';
  if (code === 'interrupted' || (fate && post ? fate === 'drop' : retryable === false)) return 'job';
  return (post && (code === 'post-failed' || code === 'timeout')) || isStaleCode(error) ? 'server' : 'unknown';
}
