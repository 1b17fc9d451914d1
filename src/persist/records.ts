/** Format 1 of what is stored. docs/storage.md describes it, and every later version must open it. */
import type { Job } from '../types/job.js';

export const FORMAT = 1;

interface BaseRecord {
  v: typeof FORMAT;
  /** Epoch ms from which any page may delete it. */
  expiresAt: number;
}

export interface JobRecord extends BaseRecord {
  /** The page that wrote it first. It names the locks that say who may run the job. */
  owner: string;
  /** Its place in line: microseconds since the epoch, made unique. */
  order: number;
  attempt: number;
  /** Attempts that a page's end has cut off. */
  cutOffs: number;
  running?: boolean;
  job: Job;
}

export interface KeyRecord extends BaseRecord {
  /** The `persist` rule that let it be written. */
  persist: true | string;
}

export type StoredRecord = JobRecord | KeyRecord;

/** Returns the record, or `undefined` for a newer format, which this version must leave alone. Throws if it is damaged. */
export const parseRecord = (name: string, text: string): StoredRecord | undefined => {
  const record: JobRecord = JSON.parse(text);
  if (record.v > FORMAT) return;
  const { job } = record;
  const isSound = job
    ? name === `job:${job.id}` &&
      [record.owner, job.id, job.type, job.origin || '', job.dedupeKey || ''].every(
        (value) => typeof value === 'string',
      ) &&
      Number.isFinite(record.order + record.attempt + record.cutOffs + job.createdAt)
    : name.startsWith('key:');
  if (!isSound) throw new TypeError();
  return record;
};

/** A duration may be `Infinity`, which JSON lacks. As a string it is read as that number again. */
export const formatRecord = (record: StoredRecord): string =>
  JSON.stringify(record, (_, value) => (value === Infinity ? `${value}` : value));

/** Returns a copy made through JSON, and throws a TypeError if that would differ from the payload. */
export const copyThroughJson = (payload: unknown): unknown =>
  payload === undefined
    ? payload
    : JSON.parse(
        JSON.stringify(payload, function (this: Record<string, unknown>, key: string, value: unknown): unknown {
          const survives =
            value === null ||
            Number.isFinite(value) ||
            [Object, Array, String, Boolean].includes(Object.getPrototypeOf(value)?.constructor);
          if (!survives || value !== this[key]) throw new TypeError();
          return value;
        }),
      );
