/** The WP Consent API, which WordPress consent plugins feed. Its `wp_has_consent` reads these same cookies. */
import type { Adapter } from './adapter.js';
import { readCookie } from './browser-storage.js';
import { notSet } from './reading.js';

interface Globals {
  consent_api?: { cookie_prefix?: string };
  wp_consent_type?: string;
  wp_fallback_consent_type?: string;
  /** Set if a plugin is yet to choose the type by the visitor's region. */
  waitfor_consent_hook?: unknown;
}

export const wordpress: Adapter = {
  defaults: { analytics: ['statistics'], marketing: ['marketing'], preferences: ['preferences'] },
  expected: 'window.wp_consent_type',
  open(changed) {
    for (const type of ['wp_listen_for_consent_change', 'wp_consent_type_defined']) {
      document.addEventListener(type, changed);
    }

    return () => {
      const { consent_api, wp_consent_type, wp_fallback_consent_type, waitfor_consent_hook } = window as Globals;
      const type = wp_consent_type ?? (waitfor_consent_hook ? undefined : wp_fallback_consent_type);
      // Without a type the API grants everything, although nobody has been asked.
      if (!type) return undefined;
      const stored = (category: string): string =>
        readCookie(`${consent_api?.cookie_prefix ?? 'wp_consent'}_${category}`);
      return (category) => {
        const value = stored(category);
        // Under a type that is neither opt-in nor opt-out there is no banner, and the plugin allows by itself.
        if (value === 'allow') return type.includes('opt') || 'default';
        if (value) return false;
        if (type.includes('optout')) return 'implied';
        return ['statistics', 'marketing', 'preferences'].some(stored) ? notSet(category) : undefined;
      };
    };
  },
};
