import { useMemo, useSyncExternalStore } from 'react';
import type { JobState, JobStatus } from '../../src/types/job.js';
import { type Scope, useScope } from './scope.js';

/** What `useJobStatus` returns. */
export interface JobView<Result = unknown> {
  /** `null` without a job. */
  status: JobStatus | null;
  result?: Result;
  error?: unknown;
  progress?: unknown;
}

type Watch = [subscribe: (notify: () => void) => () => void, read: () => JobView];

const NO_JOB: JobView = { status: null };

function watchJob({ bridge, eventName }: Scope, id: string | null | undefined): Watch {
  let view = NO_JOB;
  // A job that the queue has forgotten keeps its last view.
  const take = (state: JobState | null): void => {
    if (state && (state.status !== view.status || state.progress !== view.progress)) {
      view = { status: state.status, result: state.result, error: state.error, progress: state.progress };
    }
  };
  if (id && eventName) take(bridge.getJobStatus(id));

  const subscribe = (notify: () => void): (() => void) => {
    if (!id) return () => {};
    take(bridge.getJobStatus(id));
    // React does not look again by itself when a hidden tree comes back.
    notify();
    return bridge.subscribe((state) => {
      if (state.job.id === id) {
        take(state);
        notify();
      }
    });
  };
  return [subscribe, () => view];
}

/**
 * Follows one job. The component re-renders for that job only.
 *
 * @example
 * const [id, setId] = useState<string | null>(null);
 * const { status } = useJobStatus(id);
 * return <button onClick={() => setId(enqueue('cart.add', { ean }))}>{status ?? 'Add to cart'}</button>;
 */
export function useJobStatus<Result = unknown>(id: string | null | undefined): JobView<Result> {
  const scope = useScope('useJobStatus');
  const [subscribe, read] = useMemo(() => watchJob(scope, id), [scope, id]);
  return useSyncExternalStore(subscribe, read, () => NO_JOB) as JobView<Result>;
}
