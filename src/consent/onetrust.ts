/** OneTrust Cookie Consent. */
import type { Adapter } from './adapter.js';
import { cached, readCookie, readEncodedCookie } from './browser-storage.js';
import { noCategory, notSet } from './reading.js';
import { createReconciler } from './reconcile.js';

interface DomainData {
  ShowAlertNotice?: boolean;
  ConsentModel?: { Name?: string };
  Groups?: { CustomGroupId: string }[];
}

interface Globals {
  OnetrustActiveGroups?: unknown;
  /** The small script that fetches the rest. It copies the groups from the cookie, however old that is. */
  OneTrustStub?: unknown;
  OneTrust?: { IsAlertBoxClosed?(): boolean; GetDomainData?(): DomainData };
}

/** The cookie is a query string, with a field such as `groups=C0001:1,C0002:0`. Its values may hold an encoded `&`. */
const parse = cached((text) => {
  const fields = new URLSearchParams(text);
  return {
    granted: fields.get('groups')?.replace(/[^,]*:0|:1/g, ''),
    awaitsReconsent: fields.get('AwaitingReconsent') === 'true',
  };
});

export const onetrust: Adapter = {
  defaults: { analytics: ['C0002'], marketing: ['C0004'], preferences: ['C0003'] },
  expected: 'window.OnetrustActiveGroups',
  open(changed) {
    const reconcile = createReconciler();
    /** Asked for once, because the tool copies all of it each time. */
    let site: DomainData | undefined;
    addEventListener('OneTrustGroupsUpdated', changed);

    return () => {
      const { OnetrustActiveGroups: active, OneTrustStub, OneTrust } = window as Globals;
      if (typeof active !== 'string' || (OneTrustStub && !OneTrust?.IsAlertBoxClosed)) return undefined;
      site ??= OneTrust?.GetDomainData?.();
      const { granted, awaitsReconsent } = parse(readEncodedCookie('OptanonConsent'));
      const isActive = reconcile(active, granted);
      // `AwaitingReconsent` outlasts the new answer, until the next page. The tool's own method is right throughout.
      const isAnswered = readCookie('OptanonAlertBoxClosed') && (OneTrust?.IsAlertBoxClosed?.() ?? !awaitsReconsent);

      return (group) => {
        const answer = isActive(group);
        if (!answer && site?.Groups?.every(({ CustomGroupId }) => CustomGroupId !== group)) return noCategory(group);
        if (isAnswered) return answer;
        // While it asks again, the groups of the old answer are active. Only the opt-out model goes by those.
        if (awaitsReconsent && site?.ConsentModel?.Name !== 'opt-out') return undefined;
        if (site?.ShowAlertNotice) return answer ? 'implied' : undefined;
        // Where no banner is shown nobody ever closes it. The site's defaults then hold, and none is a refusal.
        return answer ? 'default' : notSet(group);
      };
    };
  },
};
