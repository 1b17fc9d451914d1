import type { ErrorCode, QueueError } from '../types/job.js';

/** Quotes and escapes a name, so that it cannot pass for part of the message. */
export const quote = (name: string): string => JSON.stringify(name);

/** A value in a message. Only a string or a number is shown: anything else may hold a payload. */
export function show(value: unknown): string {
  if (typeof value === 'string') return quote(value);
  if (typeof value === 'number' || value === null) return `${value}`;
  return typeof value;
}

/** What the page's code has thrown, in a message. Not every value can be turned into text. */
export const describeThrown = (thrown: unknown): string =>
  thrown instanceof Error || typeof thrown === 'string' ? `${thrown}` : `${show(thrown)} was thrown`;

/** The prefix stands alone as the first argument, so the console never reads a name as a format string. */
export const logError = (...parts: unknown[]): void => console.error('[nextmq]', ...parts);

export const queueError = (code: ErrorCode, message: string = code): QueueError =>
  Object.assign(new Error(`[nextmq] ${message}`), { code });
