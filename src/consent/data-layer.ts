/** The `gtag('consent', …)` commands in Google's `dataLayer`. */
import { tryCall } from './browser-storage.js';

type GtagCommand = ['consent', string, Record<string, unknown> | undefined];

/** A type's default. `waiting` is a grant during its `wait_for_update`, and `regional` one that holds only somewhere. */
export type DefaultState = 'granted' | 'waiting' | 'regional' | 'denied';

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

interface LayerReading {
  /** The updates since the last reading, in order. */
  updates: [type: string, state: unknown][];
  /** All defaults so far, as they stand at this moment. */
  defaults: Map<string, DefaultState>;
}

/** Gives a function that reads the commands. `updated` is called after each update that is pushed. */
export function watchDataLayer(updated: () => void, now: () => number): () => LayerReading {
  /** Not an index: Tag Manager drops old entries. */
  const taken = new Set<GtagCommand>();
  const denied = new Set<string>();
  /** For each granted default, the end of its `wait_for_update`. One with a region has none. */
  const grants = new Map<string, number | undefined>();
  let watchedLayer: unknown;

  function take([, kind, fields]: GtagCommand, updates: LayerReading['updates']): void {
    const { region, wait_for_update: wait, ...states } = fields ?? {};
    if (kind === 'update') updates.push(...Object.entries(states));
    if (kind !== 'default') return;
    for (const [type, state] of Object.entries(states)) {
      if (state !== 'granted') denied.add(type);
      else grants.set(type, region ? grants.get(type) : now() + (Number(wait) || 0));
    }
  }

  return () => {
    const layer = (window as { dataLayer?: unknown }).dataLayer;
    const commands: LayerReading = { updates: [], defaults: new Map() };
    if (Array.isArray(layer)) {
      if (layer !== watchedLayer) afterUpdate(layer, updated);
      watchedLayer = layer;
      for (const entry of layer) {
        if (!isCommand(entry) || taken.has(entry)) continue;
        taken.add(entry);
        take(entry, commands.updates);
      }
    }
    for (const type of denied) commands.defaults.set(type, 'denied');
    for (const [type, waitEnd] of grants) {
      // The page cannot know where the visitor is, so a denial for any region puts the grant in doubt.
      if (waitEnd === undefined || denied.has(type)) commands.defaults.set(type, 'regional');
      else commands.defaults.set(type, waitEnd > now() ? 'waiting' : 'granted');
    }
    return commands;
  };
}
