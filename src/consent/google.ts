/** Google's consent mode, from two readings: the commands in `dataLayer`, and the state that Google's own script keeps. */
import { wallClock } from '../support/wall-clock.js';
import type { Adapter, Lookup } from './adapter.js';
import { readEverything } from './browser-storage.js';
import { type DefaultState, watchDataLayer } from './data-layer.js';
import { type Answer, type Notice, notSet, type Reading, weakest } from './reading.js';
import { pageStart, type SharedAnswer, SharedAnswers } from './shared-answers.js';

/** Undocumented, and absent until gtm.js or gtag.js has run. Google keeps one that it finds, so it is never made here. */
interface GoogleState {
  /** With the visitor's region settled. `quiet` is true during `wait_for_update`. */
  entries?: Record<string, { default?: boolean; update?: boolean; quiet?: boolean }>;
  addListener?(types: string[], listener: () => void): void;
}

const FUNCTIONALITY = 'functionality_storage';
const PERSONALIZATION = 'personalization_storage';

/** Some tools always grant the first, and put the visitor's choice in the second. Each counts if the tool sets it. */
const PREFERENCES = `${FUNCTIONALITY} and ${PERSONALIZATION}`;

const REGIONAL: Notice = {
  problem: "a default depends on the visitor's region",
  fix: "Load Google's script",
  mayPass: true,
};

/** Older browsers lack `userActivation`. There, only an update from within the click's own listener counts. */
const isDuringGesture = (): boolean => navigator.userActivation?.isActive ?? window.event instanceof UIEvent;

export const google: Adapter = {
  defaults: { analytics: ['analytics_storage'], marketing: ['ad_storage'], preferences: [PREFERENCES] },
  expected: "a gtag('consent', …) command",
  // Google's script may come at any time, and nothing announces it.
  needsPolling: true,
  open(changed, port) {
    const shared = new SharedAnswers('google', readEverything);
    const readLayer = watchDataLayer(updated, () => port.now());
    /** What each type's last update means, from either reading. A denial that is no refusal is `undefined`. */
    const updates = new Map<string, Answer>();
    /** Each type's update as last seen in Google's state. Only a change there can be newer than `dataLayer`. */
    const seenInState = new Map<string, Answer>();
    let defaults = new Map<string, DefaultState>();
    let lastReadAt: number | undefined;

    function updated(): void {
      lastReadAt &&= wallClock();
      changed();
    }

    /** Some tools send a denial on load, before any answer. What the first reading finds came at an unknown time. */
    function isRefusal(type: string): boolean {
      const followsGrant = updates.get(type) || defaults.get(type) === 'granted' || defaults.get(type) === 'waiting';
      const wasRefused = updates.get(type) === false || shared.wasRefused(type);
      return followsGrant || wasRefused || (lastReadAt !== undefined && isDuringGesture());
    }

    /** Takes what is new in both readings. */
    function refresh(): void {
      const state = (window as { google_tag_data?: { ics?: GoogleState } }).google_tag_data?.ics;
      const entries = Object.entries(state?.entries ?? {});
      const layer = readLayer();
      const news = new Map<string, SharedAnswer>();

      for (const [type, entry] of entries) {
        if (entry.default === undefined) continue;
        const grant = entry.quiet ? 'waiting' : 'granted';
        layer.defaults.set(type, entry.default ? grant : 'denied');
      }
      for (const [type, value] of layer.defaults) {
        if (value !== defaults.get(type) && !updates.has(type))
          news.set(type, value === 'granted' ? 'default' : undefined);
      }
      defaults = layer.defaults;

      const takeUpdate = (type: string, value: unknown): void => {
        const answer = value === 'granted' || (value === 'denied' && isRefusal(type) ? false : undefined);
        updates.set(type, answer);
        news.set(type, answer);
      };
      for (const [type, value] of layer.updates) takeUpdate(type, value);
      for (const [type, { update }] of entries) {
        if (!seenInState.has(type)) state?.addListener?.([type], updated);
        // Google's script repeats each update from `dataLayer`, perhaps much later.
        const isRepeat = updates.has(type) && update === (updates.get(type) === true);
        if (update !== undefined && update !== seenInState.get(type) && !isRepeat)
          takeUpdate(type, update ? 'granted' : 'denied');
        seenInState.set(type, update);
      }

      if (news.size) shared.record(news, lastReadAt ?? pageStart());
      lastReadAt = wallClock();
    }

    function readType(type: string): Reading {
      const answer = shared.answerFor(type);
      if (answer !== undefined || updates.has(type)) return answer;
      if (defaults.get(type) === 'regional') return REGIONAL;
      // Once the tool has sent an update, a type that it left out keeps its default for good.
      return updates.size || !defaults.has(type) ? notSet(type) : undefined;
    }

    function readPreferences(): Reading {
      const types = [FUNCTIONALITY, PERSONALIZATION].filter((type) => updates.has(type) || defaults.has(type));
      const reading = weakest((types.length ? types : [FUNCTIONALITY]).map(readType));
      if (reading || !updates.has(PERSONALIZATION) || !shared.answerFor(FUNCTIONALITY)) return reading;
      return {
        problem: `${FUNCTIONALITY} is granted, but not ${PERSONALIZATION}`,
        fix: 'Map "consent:preferences" to one of them',
        answer: reading,
      };
    }

    const lookup: Lookup = (type) => (type === PREFERENCES ? readPreferences() : readType(type));

    return () => {
      refresh();
      shared.refresh();
      return updates.size || defaults.size ? lookup : undefined;
    };
  },
};
