/** No `'use client'` here: a constant reaches a Server Component as its value only from a file without it. */
export type {
  DevToolsProps,
  EventBridgeProps,
  JobView,
  NextMQProps,
  ProviderBridge,
  ProviderProps,
} from '../components/next/index.js';
export {
  NextMQ,
  NextMQClientProvider,
  NextMQDevTools,
  NextMQRootClientEventBridge,
  useDismiss,
  useJobStatus,
  useNextmq,
} from '../components/next/index.js';
export type * from './core/index.js';
export {
  createJobContext,
  getBridge,
  getRequirement,
  NEXTMQ_EVENT_NAME,
  setRequirement,
  useJobContext,
} from './core/index.js';
