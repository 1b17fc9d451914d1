export { type DevToolsProps, NextMQDevTools } from './devtools.js';
export { type EventBridgeProps, NextMQRootClientEventBridge } from './event-bridge.js';
export { NextMQ, NextMQClientProvider, type NextMQProps, type ProviderProps } from './provider.js';
export { useDismiss } from './rendered.js';
export { type ProviderBridge, useNextmq } from './scope.js';
export { type JobView, useJobStatus } from './use-job-status.js';
