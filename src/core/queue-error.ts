import type { QueueError } from '../types/job.js';

/**
 * Whether the queue made this error, as opposed to a handler. In TypeScript it gives the error its `code`.
 *
 * @example
 * if (isQueueError(state.error) && state.error.code === 'timeout') showRetryButton();
 */
export function isQueueError(error: unknown): error is QueueError {
  // Not `instanceof`: the runtime is built apart from this file, and may be of another release.
  const { code, message } = Object(error);
  return typeof code === 'string' && typeof message === 'string' && message.startsWith('[nextmq] ');
}
