import type { HandlerModule } from '../types/handler.js';
import type { Source } from '../types/link.js';
import { queueError } from './errors.js';
import type { Download, QueueState } from './model.js';

const RETRIES = 2;
const RETRY_DELAY = 800;
const SLOW_AFTER = 2000;
const GIVE_UP_AFTER = 30_000;

/** A retry needs a URL of its own: Firefox remembers a failed import, and a cache may remember a 404. */
const importUrl = (source: string, earlierTries: number): Promise<HandlerModule> => {
  const url = new URL(source);
  if (earlierTries) url.searchParams.set('retry', `${earlierTries}`);
  return import(/* webpackIgnore: true */ /* @vite-ignore */ url.href);
};

/**
 * Starts to fetch a module, unless it is here or on its way. `accept` gets the module before any job can use it,
 * and fails the download for good by throwing.
 */
export const download = (
  queue: QueueState,
  source: Source,
  accept: (module: HandlerModule) => unknown,
  onFailure?: (error: Error) => void,
): Download => {
  const known = queue.downloads.get(source);
  if (known && known.status !== 'failed') return known;
  const current: Download = { status: 'loading', _tries: known?._tries || 0 };

  const markSlow = (): void => {
    current._slow = true;
    queue.refresh();
  };

  const giveUp = (cause: unknown): void => {
    current.status = 'failed';
    current._error = queueError('load-failed', `cannot load ${source}: ${cause}`);
    current._failedAt = Date.now();
    onFailure?.(current._error);
    queue.refresh();
  };

  const tryOnce = async (retriesLeft: number): Promise<void> => {
    const slowTimer = setTimeout(markSlow, SLOW_AFTER);
    const giveUpTimer = setTimeout(giveUp, GIVE_UP_AFTER, 'timeout');
    try {
      const module = await (typeof source === 'function' ? source() : importUrl(source, current._tries++));
      retriesLeft = 0;
      await accept(module);
      current._module = module;
      current.status = 'loaded';
    } catch (cause) {
      if (!navigator.onLine) addEventListener('online', () => tryOnce(retriesLeft), { once: true });
      else if (retriesLeft) setTimeout(tryOnce, RETRY_DELAY, retriesLeft - 1);
      else giveUp(cause);
    }
    clearTimeout(slowTimer);
    clearTimeout(giveUpTimer);
    markSlow();
  };

  queue.downloads.set(source, current);
  tryOnce(RETRIES);
  return current;
};
