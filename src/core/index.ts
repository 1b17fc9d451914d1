export type { Bridge, Config, JobList, Queue, Snapshot } from '../types/bridge.js';
export type { ConsentSetting, ConsentSource, CustomConsentSource } from '../types/consent.js';
export type {
  Batch,
  Handler,
  HandlerMap,
  HandlerModule,
  HandlerRules,
  JobContext,
  JobStore,
  Lane,
  Middleware,
  PostedJob,
  Prepare,
  Processor,
  Route,
  SetupContext,
} from '../types/handler.js';
export type {
  ErrorCode,
  Job,
  JobDetail,
  JobOptions,
  JobState,
  JobStatus,
  JobType,
  QueueError,
  Requirement,
  WaitReason,
} from '../types/job.js';
export { getBridge, getRequirement, NEXTMQ_EVENT_NAME, setRequirement } from './bridge.js';
export { createJobContext, useJobContext } from './job-context.js';
export { isQueueError } from './queue-error.js';
export { onRequirementsChange, type RequirementListener } from './requirements-change.js';
export { watchJobs } from './watch-jobs.js';
