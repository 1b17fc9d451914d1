/** Connects the page to its consent tool. Any instance may give the setting, and the last one given holds for all. */
import type { Page } from '../types/link.js';
import type { Chunk } from '../types/port.js';
import { checkRoutes } from './check-routes.js';
import { readSetting } from './read-setting.js';
import { RequirementSync } from './requirement-sync.js';

const syncs = new WeakMap<Page, RequirementSync>();

const consent: Chunk = (port) => {
  const { page } = port.bridge.link;
  const sync = syncs.get(page) ?? new RequirementSync(port);
  syncs.set(page, sync);
  let lastFingerprint = '';

  function takeSetting(): void {
    const setting = port.consent === null ? undefined : readSetting(port.consent);
    // Watchers hear of every setting, and React gives an equal one with each render.
    const fingerprint = setting ? [setting.name, setting.error, ...setting.mapping].join(';') : '';
    if (fingerprint === lastFingerprint) return;
    lastFingerprint = fingerprint;
    if (setting?.error) port.error(`consent: ${setting.error}`, 'Jobs that need consent wait until it is given again');
    sync.use(setting, port);
  }

  function settingsChanged(): void {
    takeSetting();
    checkRoutes(port);
  }

  port.watchers.add((...[kind]) => {
    if (kind === 'settings') settingsChanged();
  });
  settingsChanged();
};

export default consent;
