/** Turns a job's present state and rules into its record. */
import { ONLINE } from '../support/keys.js';
import { toJson } from '../support/to-json.js';
import type { Job } from '../types/job.js';
import type { LiveJob, Port, Rules } from '../types/port.js';
import { encodePayload } from './payload.js';
import type { JobRecord } from './records.js';

const WEEK = 7 * 24 * 3600 * 1000;

let lastOrder = 0;

/** Only an outright `false`: a page that has not heard from the consent tool yet has refused nothing. */
export const isRefused = (port: Port, key: unknown): boolean =>
  port.bridge.link.page.requirements.get(key as string) === false;

/** A payload that is posted leaves as JSON anyway, so that will do where nothing better can be stored. */
function encode(job: Job, rules: Rules): ReturnType<typeof encodePayload> {
  try {
    return encodePayload(job.payload);
  } catch (error) {
    if (!rules.post) throw error;
    return encodePayload(JSON.parse(toJson(job.payload)));
  }
}

/** Throws if the payload cannot be stored. */
export function createRecord(job: Job, rules: Rules, owner: string): JobRecord {
  const { json, hasMarks } = encode(job, rules);
  lastOrder = Math.max(job.createdAt * 1000, lastOrder + 1);
  return {
    v: hasMarks || rules.post || job.maxWait !== undefined ? 2 : 1,
    expiresAt: job.createdAt + (job.expiresIn ?? WEEK),
    owner,
    order: lastOrder,
    attempt: 0,
    cutOffs: 0,
    job: { ...job, payload: json },
  };
}

/** A refusal stays in the record until this page meets that requirement. */
function refusalsOf(port: Port, requirements: string[], record: JobRecord): JobRecord['refusals'] {
  const refusals = new Map(record.refusals);
  for (const key of requirements) {
    if (key !== ONLINE && isRefused(port, key)) refusals.set(key, port.answeredAt(key));
    else if (port.bridge.getRequirement(key)) refusals.delete(key);
  }
  return refusals.size ? [...refusals] : undefined;
}

/** The record as it should be now. A `post` job may be sent any number of times, so its attempts are not noted. */
export function updateRecord(
  port: Port,
  record: JobRecord,
  live: Pick<LiveJob, 'job' | 'status' | 'attempt' | 'ifRefused'>,
  rules: Rules,
): JobRecord {
  const requirements = [...new Set([...rules.requirements, ...(live.job.requirements ?? [])])];
  const refusals = refusalsOf(port, requirements, record);
  const ifRefused = live.ifRefused ?? (rules.ifRefused === 'cancel' ? 'cancel' : undefined);
  const updated: JobRecord = { ...record, ifRefused, refusals, job: { ...record.job, requirements } };
  if (!rules.post) Object.assign(updated, { attempt: live.attempt, running: live.status === 'processing' });
  if (record.v === 1 && (refusals || ifRefused)) {
    updated.v = 2;
    updated.job.payload = encodePayload(record.job.payload).json;
  }
  return updated;
}

/** All that `updateRecord` may change. */
export const fingerprintOf = ({ attempt, running, ifRefused, refusals, job }: JobRecord): string =>
  toJson([attempt, running, ifRefused, refusals, job.requirements]);
