/** `nextmq/react` as a Server Component sees it. A constant reaches one only from a file without `'use client'`. */
import * as client from './client.js';
import { checkProps } from './server-checks.js';

export * from '../../src/core/index.js';
export { NextMQDevTools } from './client.js';
export { useDismiss, useJobStatus, useJobs, useNextmq, useRequirement } from './server-checks.js';

export const NextMQ = checkProps(client.NextMQ);
export const NextMQClientProvider = checkProps(client.NextMQClientProvider);
