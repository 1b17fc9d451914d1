import type { JobDetail } from '../types/job.js';
import type { LinkedBridge } from '../types/link.js';
import { createBridge } from './bridge.js';

/** Makes `window.nextmq` the bridge, unless it already is. It may be the push array, or an element with that id. */
export const install = (): void => {
  const early = window.nextmq as Partial<LinkedBridge & JobDetail[]> | undefined;
  if (!early?.link) {
    window.nextmq = createBridge('nextmq');
    early?.forEach?.(window.nextmq.push);
  }
};
