import type { Job } from '../types/job.js';

/** The built-in requirement. */
export const ONLINE = 'browser:online';

/** Starts the name of a requirement that stands for a rule which could not be read. Nothing meets it. */
export const UNREADABLE = 'invalid ';

/** Marks a route as `isReserved`. It is a symbol, so that no site can write it and an older runtime passes over it. */
export const RESERVED: unique symbol = Symbol.for('nextmq.reserved');

/** The name in `copyTo` for which a copy was made. */
export const destinationOf = (type: string, original: { type: string }): string =>
  type.slice(0, -original.type.length - 1);

/** A job's dedupe key within its instance: a frame has keys of its own, and so has each destination of copies. */
export function scopedKey(job: Pick<Job, 'type' | 'dedupeKey' | 'origin' | 'original'>): string | undefined {
  const { type, dedupeKey, origin, original } = job;
  if (!dedupeKey) return undefined;
  const key = origin ? `${origin} ${dedupeKey}` : dedupeKey;
  return original ? `copy:${destinationOf(type, original)} ${key}` : key;
}
