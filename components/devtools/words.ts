/** Puts a job's state into words. */
import type { WaitReason } from '../../src/types/job.js';
import type { LiveJob, Source } from '../../src/types/link.js';
import type { Reading } from './reading.js';
import { clip, errorField, summarize } from './values.js';

const UNITS: [ms: number, name: string][] = [
  [86_400_000, 'd'],
  [3_600_000, 'h'],
  [60_000, 'min'],
  [1000, 's'],
];

export function duration(ms: number): string {
  if (ms === Infinity) return 'for ever';
  const [size, name] = UNITS.find(([size]) => ms >= size) || [1, 'ms'];
  return `${(Math.max(ms, 0) / size).toFixed(size > 1 && ms < size * 10 ? 1 : 0)} ${name}`;
}

export const number = (value: number): string => value.toLocaleString('en');

export const plural = (amount: number, noun: string): string => `${number(amount)} ${noun}${amount === 1 ? '' : 's'}`;

export const clock = (time: number): string =>
  `${new Date(time).toTimeString().slice(0, 8)}.${`${Math.floor(time % 1000)}`.padStart(3, '0')}`;

export const typeName = (type: string): string => clip(type) || '(no type)';

export const sourceName = (source: Source): string =>
  typeof source === 'string' ? clip(source.replace(`${location.origin}/`, '/')) : 'load()';

const errorText = (error: unknown): string =>
  clip(errorField(error, 'message').replace('[nextmq] ', '')) || summarize(error);

function reasonText({ port, now }: Reading, live: LiveJob, reason: WaitReason): string {
  const rules = port?.rules(live.job.type);
  switch (reason) {
    case 'runtime':
      return port ? 'Waiting for the storage chunk' : 'Buffered until the runtime arrives';
    case 'delay':
      return `Delayed, ${duration(live.readyAt - now)} left`;
    case 'retry':
      return `Retry in ${duration(live.readyAt - now)} after: ${errorText(live.error)}`;
    case 'handler':
      return rules?.source ? `Downloading handler ${sourceName(rules.source)}` : 'No handler for this type';
    case 'paused':
      return 'The queue is paused';
    case 'slot':
      return `Waiting for a slot in lane ${clip(`${rules?.lane}`)}`;
    default:
      return `Needs ${clip(reason.replace('requirement:', ''))}`;
  }
}

/** Why the queue never ran a job that it was sent; `undefined` for any other job. */
export function skipCause({ job, status, attempt, error }: LiveJob): string | undefined {
  const code = errorField(error, 'code');
  if (status === 'cancelled') {
    if (code === 'duplicate') return `Duplicate: the key ${summarize(job.dedupeKey)} is running or has completed`;
    if (code === 'replaced') return `Replaced by a newer job with the key ${summarize(job.dedupeKey)}`;
  } else if (status === 'failed' && !attempt) {
    if (code === 'invalid-job') return `Refused: ${errorText(error)}`;
    if (code === 'queue-full') return 'Refused: the queue was full';
    if (code === 'forbidden') return `Refused: ${job.origin} may not send this type`;
  }
}

/** One line that answers "what is this job doing, and why?" */
export function explain(reading: Reading, live: LiveJob): string {
  const { job, status, attempt, error, progress, startedAt = 0, finishedAt = reading.now } = live;
  const tries = attempt > 1 ? `, attempt ${attempt}` : '';
  if (status === 'pending') {
    const reasons = reading.port?.getJobStatus(job.id)?.waitingFor || ['runtime'];
    return reasons.map((reason) => reasonText(reading, live, reason)).join(' · ');
  }
  if (status === 'processing') {
    const soFar =
      progress === undefined
        ? ''
        : `, progress ${typeof progress === 'number' ? number(progress) : summarize(progress)}`;
    return `Running for ${duration(finishedAt - startedAt)}${tries}${soFar}`;
  }
  if (status === 'completed') return `Done in ${duration(finishedAt - startedAt)}${tries}`;
  if (status === 'failed') return skipCause(live) || `${errorText(error)}${tries}`;
  return skipCause(live) || (errorField(error, 'code') === 'expired' ? 'Expired before it could start' : 'Cancelled');
}
