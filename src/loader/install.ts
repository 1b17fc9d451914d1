import type { JobDetail } from '../types/job.js';
import type { LinkedBridge } from '../types/link.js';
import { createBridge } from './bridge.js';
import { page } from './page.js';
import type { FetchRuntime } from './runtime-loader.js';

/** vanilla-cookieconsent says only once that a stored answer still holds. The consent chunk may come too late for that. */
const listenForCookieConsent = (): void => {
  if (!(window as { _ccRun?: boolean })._ccRun) page.heardCookieConsent = false;
  addEventListener('cc:onConsent', () => {
    page.heardCookieConsent = true;
  });
};

/** Makes `window.nextmq` the bridge, unless it already is. It may be the push array, or an element with that id. */
export const install = (fetchRuntime: FetchRuntime): void => {
  const early = window.nextmq as Partial<LinkedBridge & JobDetail[]> | undefined;
  if (!early?.link) {
    window.nextmq = createBridge('nextmq', fetchRuntime);
    listenForCookieConsent();
    early?.forEach?.(window.nextmq.push);
  }
};
