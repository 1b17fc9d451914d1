/** OneTrust Cookie Consent. */

import type { Adapter } from './adapter.js';
import { cached, readCookie } from './browser-storage.js';
import { createReconciler, type Grants } from './reconcile.js';

interface Globals {
  OnetrustActiveGroups?: unknown;
  /** The small script that fetches the rest. It copies the groups from the cookie, however old that is. */
  OneTrustStub?: unknown;
  OneTrust?: { IsAlertBoxClosed?(): boolean; GetDomainData?(): { ShowAlertNotice?: boolean } };
}

/** The cookie is a query string, with a field such as `groups=C0001:1,C0002:0`. */
const parse = cached((text): { groups: Grants; awaitsReconsent: boolean } => {
  const fields = new URLSearchParams(text);
  const groups = fields.get('groups')?.replace(/[^,]*:0|:1/g, '') ?? undefined;
  return { groups, awaitsReconsent: fields.get('AwaitingReconsent') === 'true' };
});

export const onetrust: Adapter = {
  defaults: { analytics: ['C0002'], marketing: ['C0004'], preferences: ['C0003'] },
  expected: 'window.OnetrustActiveGroups',
  open(changed) {
    const reconcile = createReconciler();
    let showsBanner: boolean | undefined;
    addEventListener('OneTrustGroupsUpdated', changed);

    return () => {
      const { OnetrustActiveGroups: active, OneTrustStub, OneTrust } = window as Globals;
      if (typeof active !== 'string' || (OneTrustStub && !OneTrust?.IsAlertBoxClosed)) return undefined;
      const { groups, awaitsReconsent } = parse(readCookie('OptanonConsent'));
      const isActive = reconcile(active, groups);
      if (awaitsReconsent) return () => undefined;
      if (readCookie('OptanonAlertBoxClosed') && OneTrust?.IsAlertBoxClosed?.() !== false) return isActive;
      // Where no banner is shown nobody ever closes it. The site's defaults then hold, and none is a refusal.
      showsBanner ??= OneTrust?.GetDomainData?.().ShowAlertNotice;
      return (group) => (!showsBanner && isActive(group)) || undefined;
    };
  },
};
