/** Cookiebot by Usercentrics. */

import type { Adapter } from './adapter.js';
import { cached, readCookie } from './browser-storage.js';
import { createReconciler, type Grants } from './reconcile.js';

interface Globals {
  Cookiebot?: { hasResponse?: boolean; consent?: Record<string, unknown> };
}

const CATEGORIES = ['necessary', 'preferences', 'statistics', 'marketing'];

const grantsBy = (isGranted: (category: string) => boolean): string => CATEGORIES.filter(isGranted).join();

/** As in `{stamp:'…',necessary:true,statistics:false}`, or `-1` where the visitor's region needs no consent. */
const parse = cached(
  (text): Grants => (text ? grantsBy((category) => text === '-1' || text.includes(`${category}:true`)) : undefined),
);

export const cookiebot: Adapter = {
  defaults: { analytics: ['statistics'], marketing: ['marketing'], preferences: ['preferences'] },
  categories: new RegExp(`^(${CATEGORIES.join('|')})$`),
  expected: 'window.Cookiebot',
  open(changed) {
    const reconcile = createReconciler();
    for (const type of ['ConsentReady', 'Accept', 'Decline']) addEventListener(`CookiebotOn${type}`, changed);

    return () => {
      // The tool's own tag has the id "Cookiebot", so until it has run this is an element.
      const { consent, hasResponse } = (window as Globals).Cookiebot ?? {};
      if (!consent) return undefined;
      // Before there is an answer, every category reads `false`.
      const reported = hasResponse ? grantsBy((category) => consent[category] === true) : undefined;
      return reconcile(reported, parse(readCookie('CookieConsent')));
    };
  },
};
