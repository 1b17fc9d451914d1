/** `nextmq/react`. A Server Component gets index.server.ts instead. */
export * from '../../src/core/index.js';
export { NextMQDevTools } from './devtools.js';
export type { DevToolsProps } from './devtools-props.js';
export { NextMQ, NextMQClientProvider } from './nextmq.js';
export { useDismiss, useJobStatus, useNextmq } from './parts.js';
export type { NextMQProps, ProviderProps } from './provider.js';
export type { ProviderBridge } from './scope.js';
export type { JobView } from './use-job-status.js';
export { useJobs } from './use-jobs.js';
export { useRequirement } from './use-requirement.js';
