/** CookieYes. Some editions have neither events nor a global, and none may be told from a tool that is absent. */
import type { Adapter } from './adapter.js';
import { cached, readCookie } from './browser-storage.js';
import { noCategory } from './reading.js';

/** As in `consentid:…,action:yes,analytics:no`. */
const parse = cached((text) => new Map(text.split(',').map((field) => field.split(':') as [string, string])));

export const cookieyes: Adapter = {
  defaults: { analytics: ['analytics'], marketing: ['advertisement'], preferences: ['functional'] },
  expected: "the page's load event",
  needsPolling: true,
  open(changed) {
    document.addEventListener('cookieyes_consent_update', changed);

    return () => {
      // The tool clears an outdated cookie only once it has run, and gives no sign that it has.
      if (document.readyState !== 'complete') return undefined;
      const fields = parse(readCookie('cookieyes-consent'));
      return (category) => {
        const isOn = fields.get(category) === 'yes';
        if (fields.get('action') !== 'yes') return isOn ? 'implied' : undefined;
        return fields.has(category) ? isOn : noCategory(category);
      };
    };
  },
};
