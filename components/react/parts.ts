/** The provider and its hooks, and what the Next.js layer and `useJobs` need beside them. */
export { makeOffer } from './pairing.js';
export { Provider } from './provider.js';
export { useDismiss } from './rendered.js';
export { ScopeContext, useNextmq, useScope } from './scope.js';
export { useJobStatus } from './use-job-status.js';
