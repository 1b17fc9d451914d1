/** Connects the page to its consent tool. Any instance may give the setting, and the last one given holds for all. */
import type { Page } from '../types/link.js';
import type { Chunk } from '../types/port.js';
import { checkRoutes } from './check-routes.js';
import { Connection } from './connection.js';
import { readSetting } from './read-setting.js';

const connections = new WeakMap<Page, Connection>();

const consent: Chunk = (port) => {
  const { page } = port.bridge.link;
  const connection = connections.get(page) ?? new Connection(port);
  connections.set(page, connection);
  let lastGist = '';

  function takeSetting(): void {
    const plan = port.consent === null ? undefined : readSetting(port.consent);
    // Watchers hear of every setting, and React gives an equal one with each render.
    const gist = plan ? [plan.name, plan.slip, ...plan.mapping].join(';') : '';
    if (gist === lastGist) return;
    lastGist = gist;
    if (plan?.slip) port.error(`consent: ${plan.slip}`, 'Jobs that need consent wait until it is given again');
    connection.follow(plan, port);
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
