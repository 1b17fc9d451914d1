/** The state of a requirement, in words. */
import { ONLINE, UNREADABLE } from '../../src/support/keys.js';
import type { JobStatus } from '../../src/types/job.js';
import type { Inspection } from './inspection.js';
import { clip } from './values.js';

export interface RequirementState {
  label: string;
  /** The status whose colour it has. */
  tone: JobStatus;
  /** What `setRequirement` takes for it. */
  value?: boolean;
}

const GRANTED: RequirementState = { label: 'granted', tone: 'completed', value: true };
export const REFUSED: RequirementState = { label: 'refused', tone: 'failed', value: false };
const NOT_ANSWERED: RequirementState = { label: 'not answered', tone: 'pending' };

/** Those that the panel can set. */
export const ANSWERS: RequirementState[] = [GRANTED, REFUSED, NOT_ANSWERED];

export const isUnreadable = (key: string): boolean => key.startsWith(UNREADABLE);

/** What the rule that could not be read was given for: a route, a job, or all handlers. */
export const unreadableSubject = (key: string): string => clip(key.slice(UNREADABLE.length));

export function requirementState({ bridge }: Inspection, key: string): RequirementState {
  if (isUnreadable(key)) return { label: 'never met', tone: 'failed' };
  if (key === ONLINE) {
    return navigator.onLine
      ? { label: 'online', tone: 'completed', value: true }
      : { label: 'offline', tone: 'pending' };
  }
  const given = bridge.link.page.requirements.get(key);
  return ANSWERS.find(({ value }) => value === given) ?? NOT_ANSWERED;
}
