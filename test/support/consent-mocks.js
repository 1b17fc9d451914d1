/**
 * Stand-ins for the consent tools that cannot run offline. Each says which behaviour it copies, faults included. Like the
 * real ones, they read their cookie when they load and answer from memory after that. `store` is what an answer on
 * another page leaves behind.
 */

export function setCookie(name, value) {
  // biome-ignore lint/suspicious/noDocumentCookie: this is how the tools write theirs
  document.cookie = `${name}=${value ?? '; expires=Thu, 01 Jan 1970 00:00:01 GMT'}; path=/`;
}

const getCookie = (name) => document.cookie.match(new RegExp(`(?:^|; )${name}=([^;]*)`))?.[1] ?? '';

/** Copies Google's documented snippet. */
export function gtag() {
  window.dataLayer ??= [];
  // biome-ignore lint/complexity/noArguments: Google's snippet pushes this very object
  window.dataLayer.push(arguments);
}

/**
 * Copies the undocumented consent state of gtm.js and gtag.js, as read in a published gtag.js:
 * - It keeps an `ics` that it finds, and works through `dataLayer` on loading and within each later `push`.
 * - A default for the visitor's region beats one for everywhere, and one for another region is dropped.
 * - `quiet` is true during `wait_for_update`.
 * - Listeners hear of the end of that wait and of an update that changes the state, but not of a denial after a denied default.
 * `command` is also what a Tag Manager template does: it leaves `dataLayer` untouched.
 */
export const googleTag = {
  load(visitorRegion = 'US') {
    const entries = {};
    const listeners = [];
    const notify = (types) => {
      for (const [heard, listener] of listeners) if (types.some((type) => heard.includes(type))) listener({});
    };
    window.google_tag_data ??= {};
    window.google_tag_data.ics ??= { entries, addListener: (...listener) => listeners.push(listener) };

    function setDefault(type, isGranted, region, wait) {
      const { update, region: earlierRegion } = entries[type] ?? {};
      if (region ? !region.includes(visitorRegion) : earlierRegion) return;
      const entry = { region, default: isGranted, update, quiet: wait > 0 && update === undefined };
      entries[type] = entry;
      if (!entry.quiet) return;
      setTimeout(() => {
        if (!entry.quiet) return;
        entry.quiet = false;
        notify([type]);
      }, wait);
    }

    function setUpdate(type, isGranted) {
      const before = entries[type] ?? {};
      const hasChanged = before.quiet || (before.update ?? before.default) !== isGranted;
      entries[type] = Object.assign(before, { update: isGranted, quiet: false });
      return hasChanged;
    }

    googleTag.command = (kind, { region, wait_for_update: wait, ...states }) => {
      const types = Object.keys(states);
      if (kind === 'update') notify(types.filter((type) => setUpdate(type, states[type] === 'granted')));
      else for (const type of types) setDefault(type, states[type] === 'granted', region, wait);
    };

    const take = (entry) => entry?.[0] === 'consent' && googleTag.command(entry[1], entry[2]);
    window.dataLayer ??= [];
    const { push } = dataLayer;
    dataLayer.forEach(take);
    dataLayer.push = (...added) => {
      const length = push.apply(dataLayer, added);
      added.forEach(take);
      return length;
    };
  },
};

/** Copies Complianz's consent mode: an update on load, before any answer, that always grants `functionality_storage`. */
export function complianzUpdate(granted = []) {
  const state = (category) => (granted.includes(category) ? 'granted' : 'denied');
  gtag('consent', 'update', {
    functionality_storage: 'granted',
    personalization_storage: state('preferences'),
    analytics_storage: state('statistics'),
    ad_storage: state('marketing'),
  });
}

const USUAL_GROUPS = ['C0001', 'C0002', 'C0003', 'C0004'];
const optanon = () => new URLSearchParams(getCookie('OptanonConsent'));

const storedGroups = () =>
  optanon()
    .get('groups')
    ?.match(/[^,]+(?=:1)/g);

/** The first group is always active. */
function writeGroups(active, fields) {
  const all = oneTrust.groups ?? USUAL_GROUPS;
  const groups = [...new Set([...all, ...active])].map((id) => `${id}:${+(id === all[0] || active.includes(id))}`);
  const cookie = {
    isGpcEnabled: 0,
    landingPath: 'NotLandingPage',
    ...Object.fromEntries(optanon()),
    ...fields,
    groups,
  };
  setCookie('OptanonConsent', new URLSearchParams(cookie));
}

function announceGroups() {
  window.OnetrustActiveGroups = `,${storedGroups()},`;
  dispatchEvent(new CustomEvent('OneTrustGroupsUpdated', { detail: storedGroups() }));
}

/**
 * Copies what OneTrust's SDK 202407.1.0 was seen to do:
 * - Its cookie is a query string of encoded values, the landing URL among them.
 * - When it asks again, the old groups stay active and the old `OptanonAlertBoxClosed` stays. `AwaitingReconsent=true`
 *   outlasts the answer, until the next page loads. `IsAlertBoxClosed()` is right throughout.
 * - In the opt-out model every group is active while the banner is open.
 * - Sites name their groups as they like.
 */
export const oneTrust = {
  store(active) {
    writeGroups(active);
    setCookie('OptanonAlertBoxClosed', new Date().toISOString());
  },
  /** An answer from before the site's owner chose to ask again. */
  storeOld(active) {
    writeGroups(active);
    setCookie('OptanonAlertBoxClosed', '2020-01-01T00:00:00.000Z');
  },
  loadStub() {
    Object.assign(window, { OneTrustStub: {}, OneTrust: { geolocationResponse: {} } });
    window.OnetrustActiveGroups = `,${storedGroups() ?? ''},`;
  },
  load({ showsBanner = true, model = 'opt-in', groups = USUAL_GROUPS, defaults, landingPath = 'NotLandingPage' } = {}) {
    const isClosed = () => getCookie('OptanonAlertBoxClosed') > '2021';
    oneTrust.groups = groups;
    writeGroups(storedGroups() ?? defaults ?? (model === 'opt-out' ? groups : []), {
      landingPath,
      AwaitingReconsent: !!getCookie('OptanonAlertBoxClosed') && !isClosed(),
    });
    window.OneTrust = {
      IsAlertBoxClosed: isClosed,
      GetDomainData: () => ({
        ShowAlertNotice: showsBanner,
        ConsentModel: { Name: model },
        Groups: groups.map((id) => ({ CustomGroupId: id })),
      }),
    };
    announceGroups();
  },
  answer(active) {
    oneTrust.store(active);
    announceGroups();
  },
};

const COOKIEBOT_CATEGORIES = ['preferences', 'statistics', 'marketing'];
const fireCookiebot = (name) => dispatchEvent(new Event(`CookiebotOn${name}`));

/**
 * Copies what Cookiebot's uc.js 2.94.2 was seen to do, in two steps:
 * - `trustCookie`: `hasResponse` is true at once, and `CookiebotOnConsentReady` fires.
 * - `checkVersion`: its server has answered, and `loaded` is true. If the owner has renewed all consents, it resets
 *   `hasResponse` without an event. Otherwise `CookiebotOnLoad` fires, and then `CookiebotOnAccept` or `CookiebotOnDecline`.
 * As read in its source, the cookie is `-1` where no consent is needed, and a grant by default has the method `implied`.
 */
export const cookiebot = {
  store(granted, { method = 'explicit', version = 1 } = {}) {
    const fields = COOKIEBOT_CATEGORIES.map((name) => `${name}:${granted.includes(name)}`).join('%2C');
    const rest = `method:%27${method}%27%2Cver:${version}`;
    setCookie('CookieConsent', `{stamp:%27a/b+c==%27%2Cnecessary:true%2C${fields}%2C${rest}}`);
  },
  trustCookie() {
    const stored = getCookie('CookieConsent');
    const consent = { necessary: true };
    for (const name of COOKIEBOT_CATEGORIES) consent[name] = stored === '-1' || stored.includes(`${name}:true`);
    const version = Number(stored.match(/ver:(\d+)/)?.[1] ?? 1);
    window.Cookiebot = {
      loaded: false,
      latestVersion: 1,
      ...window.Cookiebot,
      consent,
      hasResponse: !!stored,
      version,
    };
    if (stored) fireCookiebot('ConsentReady');
  },
  checkVersion(latestVersion = Cookiebot.latestVersion) {
    Object.assign(Cookiebot, { loaded: true, latestVersion });
    if (!Cookiebot.hasResponse) return;
    if (Cookiebot.version < latestVersion) {
      Cookiebot.hasResponse = false;
      for (const name of COOKIEBOT_CATEGORIES) Cookiebot.consent[name] = false;
      return;
    }
    fireCookiebot('Load');
    fireCookiebot(COOKIEBOT_CATEGORIES.some((name) => Cookiebot.consent[name]) ? 'Accept' : 'Decline');
  },
  load() {
    cookiebot.trustCookie();
    cookiebot.checkVersion();
  },
  answer(granted) {
    cookiebot.store(granted, { version: window.Cookiebot?.latestVersion });
    cookiebot.load();
  },
};

const WORDPRESS_CATEGORIES = ['preferences', 'statistics', 'marketing'];
const wordpressCookie = (category) => `${window.consent_api?.cookie_prefix ?? 'wp_consent'}_${category}`;

/**
 * Copies the WP Consent API plugin's script, as read in its source:
 * - `wp_has_consent` is true for everything until a consent type is set, and under `optout` wherever there is no cookie.
 * - A consent plugin sets the type at once through the fallback, or later by `defineType`, which `waitfor_consent_hook` announces.
 * - Each category has a cookie of its own, and its event fires only if that changes.
 */
export const wordpress = {
  store(granted) {
    for (const name of WORDPRESS_CATEGORIES)
      setCookie(wordpressCookie(name), granted.includes(name) ? 'allow' : 'deny');
  },
  load({ type = 'optin', prefix = 'wp_consent', waitsForType = false } = {}) {
    Object.assign(window, {
      consent_api: { consent_type: type, cookie_prefix: prefix },
      wp_fallback_consent_type: type,
      waitfor_consent_hook: waitsForType ? '1' : '',
      wp_has_consent(category) {
        const inForce = window.wp_consent_type ?? window.wp_fallback_consent_type;
        const value = getCookie(wordpressCookie(category));
        return !inForce || (value ? value === 'allow' : inForce.includes('optout'));
      },
    });
  },
  defineType(type) {
    window.wp_consent_type = type;
    document.dispatchEvent(new CustomEvent('wp_consent_type_defined'));
  },
  set(category, value) {
    const hasChanged = getCookie(wordpressCookie(category)) !== value;
    setCookie(wordpressCookie(category), value);
    const detail = { [category]: value };
    if (hasChanged) document.dispatchEvent(new CustomEvent('wp_listen_for_consent_change', { detail }));
  },
  answer(granted) {
    for (const name of WORDPRESS_CATEGORIES) wordpress.set(name, granted.includes(name) ? 'allow' : 'deny');
  },
};

/**
 * Copies CookieYes's hosted script, as read in a published copy. Unlike `@cookieyes/core`, it writes a cookie that is not
 * encoded, has one with an empty `action` before any answer, and fires `cookieyes_consent_update` then too.
 */
export const hostedCookieYes = {
  store(granted, action = 'yes') {
    const fields = ['functional', 'analytics', 'advertisement'].map(
      (id) => `${id}:${granted.includes(id) ? 'yes' : 'no'}`,
    );
    setCookie('cookieyes-consent', `consentid:abc,consent:${action || 'no'},action:${action},necessary:yes,${fields}`);
  },
  load(defaults = []) {
    if (!getCookie('cookieyes-consent').includes('action:yes')) hostedCookieYes.answer(defaults, '');
  },
  answer(granted, action) {
    hostedCookieYes.store(granted, action);
    document.dispatchEvent(new CustomEvent('cookieyes_consent_update', { detail: { accepted: granted } }));
  },
};
