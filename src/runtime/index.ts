import type { Page } from '../types/link.js';
import type { QueueState } from './model.js';
import { connect } from './queue.js';
import { requirementChanged } from './sweeps.js';

/** Gives every instance on the page its queue, those that are made later too. A second runtime does nothing. */
export default (page: Page): void => {
  if (page.update) return;
  const update = (key?: string): void => {
    for (const [name, bridge] of page.instances) {
      const queue = bridge.link.port as QueueState | undefined;
      if (queue) {
        requirementChanged(queue, key as string);
        for (const watcher of queue.watchers) watcher('requirement', key);
      } else {
        connect(bridge, name);
      }
    }
  };
  page.update = update;
  addEventListener('online', () => update('browser:online'));
  update();
};
