import type { Job } from '../types/job.js';
import { amount, type Fields, key, names, number, readFields, text, toRecord } from './fields.js';

export const JOB_FIELDS: Fields = {
  type: text,
  payload: 0,
  requirements: names,
  delay: number,
  dedupeKey: key,
  dedupeTtl: amount,
  priority: number,
  expiresIn: amount,
};

/** Fills `job` from what a sender wrote. Returns what is wrong with it, if anything. */
export const readJob = (detail: unknown, job: Job): string | undefined => {
  let problem: string | undefined;
  try {
    const input = toRecord(detail) as Record<string, unknown>;
    job.payload = input.payload;
    readFields(input, JOB_FIELDS, 'job', job, (found) => {
      problem ||= found;
    });
  } catch {
    return 'detail must be an object or JSON (from an extension: JSON)';
  }
  if ((job.delay as number) < 0) job.delay = 0;
  return problem || (job.type ? undefined : 'type is missing');
};
