import { useSyncExternalStore } from 'react';
import { getRequirement, onRequirementsChange } from '../../src/core/index.js';
import type { Undo } from '../../src/types/bridge.js';
import type { Requirement } from '../../src/types/job.js';

function subscribe(notify: () => void): Undo {
  // React does not look again by itself when a hidden tree comes back.
  notify();
  return onRequirementsChange(notify);
}

/**
 * Whether a requirement is met. `false` on a server and during hydration, so that the two agree.
 *
 * @example
 * return useRequirement('consent:marketing') ? <Video /> : <AskForConsent />;
 */
export function useRequirement(name: Requirement): boolean {
  return useSyncExternalStore(
    subscribe,
    () => getRequirement(name),
    () => false,
  );
}
