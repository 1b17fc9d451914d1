/** Google's consent mode: the `gtag('consent', …)` commands in `dataLayer`. */
import { now } from '../support/clock.js';
import { wallClock } from '../support/wall-clock.js';
import type { Adapter, Answer } from './adapter.js';
import { readEverything, tryCall } from './browser-storage.js';
import { pageStart, SharedAnswers } from './shared-answers.js';

type GtagCommand = ['consent', string, Record<string, unknown> | undefined];

const isCommand = (entry: unknown): entry is GtagCommand => (entry as GtagCommand | undefined)?.[0] === 'consent';

/** Tag Manager wraps `push` too, before or after this. The new property stays out of sight of `for…in`. */
function afterUpdate(layer: unknown[], listener: () => void): void {
  const { push } = layer;
  function value(this: unknown[], ...entries: unknown[]): number {
    const result = push.apply(this, entries);
    tryCall(() => entries.some((entry) => isCommand(entry) && entry[1] === 'update') && listener());
    return result;
  }
  tryCall(() => Object.defineProperty(layer, 'push', { value, writable: true, configurable: true }));
}

export const google: Adapter = {
  defaults: { analytics: ['analytics_storage'], marketing: ['ad_storage'], preferences: ['functionality_storage'] },
  expected: "a gtag('consent', …) command in dataLayer",
  open(changed) {
    const shared = new SharedAnswers('google', readEverything);
    /** Not an index: Tag Manager drops old entries. */
    const taken = new Set<GtagCommand>();
    /** Categories that no default can grant any more. */
    const settled = new Set<string>();
    /** Categories that are granted by default, each with the end of its `wait_for_update`. */
    const defaultGrants = new Map<string, number>();
    let watchedLayer: unknown;
    let lastReadAt = pageStart();

    function take([, kind, fields]: GtagCommand, answers: Map<string, Answer>): void {
      const { region, wait_for_update: wait, ...states } = fields ?? {};
      for (const [category, state] of Object.entries(states)) {
        if (kind === 'update') {
          answers.set(category, state === 'granted' || (state === 'denied' ? false : undefined));
          settled.add(category);
        } else if (kind === 'default' && !settled.has(category)) {
          if (state !== 'granted') {
            // Whatever its region: the page cannot know where the visitor is.
            answers.set(category, undefined);
            settled.add(category);
          } else if (!region) {
            defaultGrants.set(category, now() + (Number(wait) || 0));
          }
        }
      }
    }

    function takeNewCommands(layer: unknown[]): void {
      const answers = new Map<string, Answer>();
      for (const entry of layer) {
        if (!isCommand(entry) || taken.has(entry)) continue;
        taken.add(entry);
        take(entry, answers);
      }
      if (answers.size) shared.record(answers, lastReadAt);
    }

    function updated(): void {
      lastReadAt = wallClock();
      changed();
    }

    return () => {
      const layer = (window as { dataLayer?: unknown }).dataLayer;
      if (Array.isArray(layer)) {
        if (layer !== watchedLayer) afterUpdate(layer, updated);
        watchedLayer = layer;
        takeNewCommands(layer);
      }
      lastReadAt = wallClock();
      for (const [category, waitEnd] of defaultGrants) {
        if (waitEnd > now()) continue;
        defaultGrants.delete(category);
        if (!settled.has(category)) shared.grantByDefault(category);
      }
      return taken.size ? shared.read() : undefined;
    };
  },
};
