import { useMemo, useSyncExternalStore } from 'react';
import { watchJobs } from '../../src/core/watch-jobs.js';
import type { JobState } from '../../src/types/job.js';
import { useScope } from './parts.js';

const NO_JOBS: readonly JobState[] = [];

/**
 * The provider's jobs that match a pattern and are unfinished, or have failed and are still stored, oldest first. Jobs
 * from earlier pages are among them. The list is empty on a server and during hydration.
 *
 * @example
 * const unsaved = useJobs('note.*');
 * return unsaved.length > 0 && <p>{unsaved.length} changes not saved yet</p>;
 */
export function useJobs(pattern: string): readonly JobState[] {
  const scope = useScope('useJobs');
  const [subscribe, read] = useMemo(() => {
    // A provider without an `eventName` learns its instance only after its first render.
    let store = scope.eventName ? watchJobs(pattern, scope.eventName) : undefined;
    const subscribe = (notify: () => void) => {
      store ??= watchJobs(pattern, scope.eventName);
      return store.subscribe(notify);
    };
    return [subscribe, () => store?.get() ?? NO_JOBS];
  }, [scope, scope.eventName, pattern]);
  return useSyncExternalStore(subscribe, read, () => NO_JOBS);
}
