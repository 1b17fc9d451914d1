/** The signs by which a page shows that it is going, or may be. */
import { onFreeze } from '../support/clock.js';

/** How long a navigation is taken to be under way. No event says that one was called off. */
const NAVIGATION_TIME = 5000;

/** No feature test shows its quirks. */
const isWebKit = (): boolean => /^Apple/.test(navigator.vendor);

/** WebKit fires neither `pagehide` nor `visibilitychange` on a page that is left before `load`. */
const mayLeaveUnheard = (): boolean => document.readyState !== 'complete' && isWebKit();

/** From `pagehide` or `freeze` until the page is back. */
export let hasLeft = false;
export let isNavigating = false;

/** Whether a batch should not wait for more jobs. */
export const isUrgent = (): boolean => isNavigating || document.hidden || mayLeaveUnheard();

/** Calls `flush` whenever this may be the last chance to send, or to hear an answer. */
export function watchLeaving(flush: () => void, onLeftOrBack: () => void): void {
  /** The listener is gone by the time that the page leaves, because some Firefoxes cache no page that has one. */
  function awaitNavigation(): void {
    isNavigating = false;
    addEventListener('beforeunload', onNavigation, { once: true });
  }

  function onNavigation(): void {
    isNavigating = true;
    setTimeout(awaitNavigation, NAVIGATION_TIME);
    // WebKit never answers a request that was made before this event was over.
    if (isWebKit() && !mayLeaveUnheard()) setTimeout(flush);
    else flush();
  }

  awaitNavigation();
  document.addEventListener('visibilitychange', () => {
    if (document.hidden) flush();
  });
  onFreeze(
    () => {
      hasLeft = true;
      onLeftOrBack();
      flush();
    },
    () => {
      hasLeft = false;
      onLeftOrBack();
      awaitNavigation();
    },
  );
}
