/** Cookiebot by Usercentrics. */
import type { Adapter } from './adapter.js';
import { cached, readCookie } from './browser-storage.js';
import { createReconciler } from './reconcile.js';

interface Globals {
  Cookiebot?: { hasResponse?: boolean; loaded?: boolean; consent?: Record<string, unknown> };
}

const CATEGORIES = ['necessary', 'preferences', 'statistics', 'marketing'];

const grantsBy = (isGranted: (category: string) => boolean): string => CATEGORIES.filter(isGranted).join();

/** As in `{stamp:'…',statistics:false,method:'explicit',ver:1}`, or `-1` where the visitor's region needs no consent. */
const parse = cached((text) => {
  const granted = grantsBy((category) => text === '-1' || text.includes(`${category}:true`));
  return {
    // With its version, so that the same answer, given again in another tab after a renewal, counts as new.
    stored: text ? `${granted},${text.match(/ver:\d+/)}` : undefined,
    isByDefault: /^(-1)?$|implied/.test(text),
  };
});

export const cookiebot: Adapter = {
  defaults: { analytics: ['statistics'], marketing: ['marketing'], preferences: ['preferences'] },
  categories: new RegExp(`^(${CATEGORIES.join('|')})$`),
  expected: 'window.Cookiebot, loaded',
  open(changed) {
    const reconcile = createReconciler();
    /** The documented sign. `loaded` is undocumented, and is for a reader that comes after the event. */
    let hasFiredLoad = false;
    addEventListener('CookiebotOnLoad', () => {
      hasFiredLoad = true;
    });
    for (const type of ['ConsentReady', 'Accept', 'Decline']) addEventListener(`CookiebotOn${type}`, changed);

    return () => {
      // The tool's own tag has the id "Cookiebot", so until it has run this is an element.
      const { consent, hasResponse, loaded } = (window as Globals).Cookiebot ?? {};
      // It trusts its cookie at once, and learns only while loading whether the owner has renewed all consents.
      if (!consent || (hasResponse && !loaded && !hasFiredLoad)) return undefined;
      // Before there is an answer, every category reads `false`.
      const reported = hasResponse ? grantsBy((category) => consent[category] === true) : undefined;
      const { stored, isByDefault } = parse(readCookie('CookieConsent'));
      const isGranted = reconcile(reported, stored);
      return (category) => isGranted(category) && (!isByDefault || 'default');
    };
  },
};
