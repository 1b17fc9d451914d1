import { install } from '../loader/install.js';
import { fetchRuntime } from '../loader/runtime-loader.js';
import { keepContextsApart } from '../support/context.js';
import { whenIdle } from '../support/when-idle.js';
import type { Bridge } from '../types/bridge.js';
import type { Requirement } from '../types/job.js';
import type { LinkedBridge } from '../types/link.js';
import { serverBridge } from './server-bridge.js';

/** The event that the default instance listens to. */
export const NEXTMQ_EVENT_NAME = 'nextmq';

let hasRuntime = false;

/** The page's bridge, without claiming its event name. */
export const rootBridge = (): Bridge => {
  if (typeof window === 'undefined') return serverBridge;
  install(fetchRuntime);
  return window.nextmq;
};

/**
 * The bridge for an event name, which starts listening now. It needs no script tag, and shares the queue of one.
 * The runtime is a chunk of your bundle, fetched for the first job or once the page is idle.
 *
 * @example
 * const queue = getBridge();
 * queue.configure({ handlers: { 'cart.add': { load: () => import('./cart-add.js') } } });
 * queue.enqueue('cart.add', { ean: '42' });
 */
export function getBridge(eventName: string = NEXTMQ_EVENT_NAME): Bridge {
  const bridge = rootBridge().instance(eventName);
  if (typeof window !== 'undefined' && !hasRuntime) {
    hasRuntime = true;
    keepContextsApart();
    bridge.configure({ runtime: () => import('../runtime/bundled.js') });
    const timer = whenIdle(bridge.ready);
    // A timer that is left behind would keep a test runner waiting.
    const { link } = bridge as LinkedBridge;
    if (link.run) clearTimeout(timer);
    else link.calls.push(['ready', () => clearTimeout(timer)]);
  }
  return bridge;
}

/**
 * Answers a requirement: `true` meets it, `false` refuses it, and `undefined` means not known yet. All instances on the
 * page share the answers. Does nothing on a server.
 *
 * @example
 * setRequirement('signed-in', true);
 */
export function setRequirement(key: Requirement, met: boolean | undefined): void {
  rootBridge().setRequirement(key, met);
}

/** Whether a requirement is met. Always `false` on a server. */
export function getRequirement(key: Requirement): boolean {
  return rootBridge().getRequirement(key);
}
