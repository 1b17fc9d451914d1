'use client';

import { useJobs } from 'nextmq';

export const prepare = (job) => ({ ...job, payload: `${job.payload}, prepared` });
export const headers = () => ({ 'x-token': window.token });
export const body = (jobs) => jobs.map(({ type, payload }) => `${type}: ${payload}`).join();
export const source = { read: () => ({ analytics: true }) };

export const Unsent = () => <output>{useJobs('buy').length} unsent</output>;
