/** Says in one sentence what a job is doing, and why. */
import type { WaitReason } from '../../src/types/job.js';
import type { LiveJob } from '../../src/types/link.js';
import { batchText, duration, errorText, number, sourceName } from './format.js';
import { type Inspection, requirementsOf } from './inspection.js';
import { isUnreadable, REFUSED, requirementState, unreadableSubject } from './requirement-state.js';
import { clip, errorField, summarize } from './values.js';

function requirementText(inspection: Inspection, key: string): string {
  if (isUnreadable(key)) return `Held by an unreadable rule (${unreadableSubject(key)}): see Problems`;
  return `Needs ${clip(key)}${requirementState(inspection, key) === REFUSED ? ', which is refused' : ''}`;
}

function reasonText(inspection: Inspection, live: LiveJob, reason: WaitReason): string {
  const rules = inspection.port?.rules(live.job.type);
  const left = live.readyAt - inspection.now;
  switch (reason) {
    case 'runtime':
      if (!rules) return 'Buffered until the runtime arrives';
      return `Waiting for ${rules.post && !inspection.port?.carrier ? 'post' : 'storage'}.js`;
    case 'delay':
      return `Delayed, ${duration(left)} left`;
    case 'retry':
      // The backoff of a `post` job is its URL's, whose end the job does not know.
      return `${left > 0 ? `Retry in ${duration(left)}` : 'Will retry'} after: ${errorText(live.error)}`;
    case 'handler':
      return rules?.source ? `Downloading handler ${sourceName(rules.source)}` : 'No handler for this type';
    case 'paused':
      return 'The queue is paused';
    case 'prerender':
      return 'The page is being prerendered';
    case 'batch':
      return `Waiting for its batch to ${sourceName(`${rules?.post}`)}`;
    case 'slot':
      return `Waiting for a slot in lane ${clip(`${rules?.lane}`)}`;
    default:
      return requirementText(inspection, reason.replace('requirement:', ''));
  }
}

function refusalText(inspection: Inspection, live: LiveJob): string {
  const key = requirementsOf(inspection, live).find((each) => requirementState(inspection, each) === REFUSED);
  return `Dropped by ifRefused: ${clip(key ?? 'a requirement')} was refused`;
}

/** Why the queue dropped a job that it was sent; `undefined` for any other job. */
export function skipCause(inspection: Inspection, live: LiveJob): string | undefined {
  const { job, status, attempt, error } = live;
  const code = errorField(error, 'code');
  if (status === 'cancelled') {
    if (code === 'duplicate') return `Duplicate: the key ${summarize(job.dedupeKey)} is running or has completed`;
    if (code === 'replaced') return `Replaced by a newer job with the key ${summarize(job.dedupeKey)}`;
    if (code === 'refused') return refusalText(inspection, live);
  } else if (status === 'failed' && !attempt) {
    if (code === 'invalid-job') return `Rejected: ${errorText(error)}`;
    if (code === 'queue-full') return 'Rejected: the queue was full';
    if (code === 'forbidden') return `Rejected: ${job.origin} may not send this type`;
  }
}

/** `tries` counts the attempts, if there was more than one. */
function runningText({ now }: Inspection, { progress, startedAt = now, trace }: LiveJob, tries: string): string {
  const { at = startedAt, batch } = trace?.at(-1) ?? {};
  if (batch) return `Posted in a batch of ${number(batch.size)}, no answer for ${duration(now - at)}${tries}`;
  const soFar = typeof progress === 'number' ? number(progress) : summarize(progress);
  return `Running for ${duration(now - at)}${tries}${progress === undefined ? '' : `, progress ${soFar}`}`;
}

export function explain(inspection: Inspection, live: LiveJob): string {
  const { job, status, attempt, error, startedAt = 0, finishedAt = 0 } = live;
  const tries = attempt > 1 ? `, attempt ${attempt}` : '';
  if (status === 'pending') {
    const reasons = inspection.port?.getJobStatus(job.id)?.waitingFor || ['runtime'];
    return reasons.map((reason) => reasonText(inspection, live, reason)).join(' · ');
  }
  if (status === 'processing') return runningText(inspection, live, tries);
  if (status === 'completed') {
    const batch = live.trace?.at(-1)?.batch;
    return `${batch ? `Posted in a ${batchText(batch)}` : `Done in ${duration(finishedAt - startedAt)}`}${tries}`;
  }
  const cause = skipCause(inspection, live);
  if (cause) return cause;
  if (status === 'failed') return `${errorText(error)}${tries}`;
  return errorField(error, 'code') === 'expired' ? 'Expired before it could start' : 'Cancelled';
}
