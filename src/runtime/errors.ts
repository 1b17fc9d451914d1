import type { ErrorCode, QueueError } from '../types/job.js';
import { remember } from './maps.js';

const warned = new Map<string, unknown>();

/** Quotes and escapes a name, so that it cannot pass for part of the message. */
export const quote = JSON.stringify;

/** The prefix stands alone as the first argument, so the console never reads a name as a format string. */
export const logError = (...parts: unknown[]): void => console.error('[nextmq]', ...parts);

export const warnOnce = (message: string): void => {
  if (!warned.has(message)) remember(warned, message, console.warn('[nextmq]', message));
};

export const queueError = (code: ErrorCode, message: string = code): QueueError =>
  Object.assign(new Error(`[nextmq] ${message}`), { code });
