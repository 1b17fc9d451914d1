'use client';

import { describe, leave } from './actions';
import { checked } from './checked';

export const handlers = {
  byUrl: '/base/echo.js',
  leave: { load: async () => ({ default: () => leave() }), retries: 1 },
  describe: { load: async () => ({ default: (job) => describe(job) }) },
  'kept.*': { persist: true },
  'kept.action': { load: async () => ({ default: (job) => describe(job) }) },
  'kept.checked': { load: async () => ({ default: async (job) => checked(await describe(job)) }) },
  'kept.route': { load: () => import('./lazy') },
};
