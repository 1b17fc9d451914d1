/** The real vanilla-cookieconsent, for pages that the docs expect to have a consent tool. */
import { readFileSync } from 'node:fs';
import { script } from './site.js';

export const BANNER_FILES = {
  '/banner.js': readFileSync('node_modules/vanilla-cookieconsent/dist/cookieconsent.umd.js', 'utf8'),
};

export const BANNER = `<body><script src="/banner.js"></script>${script(() => {
  const language = { default: 'en', translations: { en: { consentModal: {}, preferencesModal: { sections: [] } } } };
  window.bannerRuns = CookieConsent.run({
    categories: { analytics: {}, marketing: {} },
    language,
    hideFromBots: false,
  });
})}`;

/** The visitor agrees to these categories, and refuses the rest. */
export const agreeTo = (tab, ...categories) =>
  tab.evaluate((categories) => bannerRuns.then(() => CookieConsent.acceptCategory(categories)), categories);
