/** A job on its way into a request. */
import { queueError } from '../support/messages.js';
import { toJson } from '../support/to-json.js';
import type { QueueError } from '../types/job.js';
import type { PostAttempt } from '../types/port.js';

export interface SerializedJob {
  attempt: PostAttempt;
  /** The job's JSON, and its length in UTF-8 with a comma. */
  text: string;
  bytes: number;
  resolve(result: unknown): void;
  reject(error: unknown): void;
}

export const postError = (message: string, retryable: boolean, status?: number): QueueError =>
  Object.assign(queueError('post-failed', `post-failed: ${message}`), { retryable, status });

/** JSON would write a Map, a Blob or the like as `{}`, and the server would take that for the whole job. */
function refuseLoss(value: unknown): unknown {
  const kind = Object.prototype.toString.call(value).slice(8, -1);
  const losesAll = typeof value === 'object' && value && kind !== 'Object' && !Array.isArray(value);
  if (losesAll || kind === 'BigInt') throw kind;
  return value;
}

/** Jest's jsdom has no `TextEncoder`. */
const countBytes = (text: string): number =>
  typeof TextEncoder === 'function' ? new TextEncoder().encode(text).length : new Blob([text]).size;

/** Throws an error that is final if the job cannot be written as JSON. */
export function serialize({ job }: PostAttempt): Pick<SerializedJob, 'text' | 'bytes'> {
  const { id, type, payload, createdAt, pageUrl, origin } = job;
  try {
    const text = toJson({ id, type, payload, createdAt, pageUrl, origin }, refuseLoss);
    return { text, bytes: countBytes(text) + 1 };
  } catch (cause) {
    // Not the cause's own message, which may quote the payload.
    const found = typeof cause === 'string' ? `a value of type ${cause}` : 'a cycle, or a value that throws';
    throw postError(`the payload must be JSON, and holds ${found}. Convert it first`, false);
  }
}

export const sizeOf = (jobs: SerializedJob[]): number => jobs.reduce((sum, { bytes }) => sum + bytes, 1);

/** Takes the first job, and as many more as fit. */
export function takeBatch(jobs: SerializedJob[], mostJobs: number, mostBytes: number): SerializedJob[] {
  let bytes = 1;
  const end = jobs.findIndex((job, index) => {
    bytes += job.bytes;
    return index > 0 && (index + 1 > mostJobs || bytes > mostBytes);
  });
  return jobs.splice(0, end < 0 ? jobs.length : end);
}
