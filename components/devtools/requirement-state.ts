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

const answers = (met: string, notMet: string, unknown: string): RequirementState[] => [
  { label: met, tone: 'completed', value: true },
  { label: notMet, tone: 'failed', value: false },
  { label: unknown, tone: 'pending' },
];

const CONSENT_ANSWERS = answers('granted', 'refused', 'not answered');
const PLAIN_ANSWERS = answers('true', 'false', 'not set');

/** The states that the panel can set. Only consent is granted or refused: nobody has refused `signed-in`. */
export const answersFor = (key: string): RequirementState[] => (/consent/i.test(key) ? CONSENT_ANSWERS : PLAIN_ANSWERS);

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
  const [met, notMet, unknown] = answersFor(key);
  return [met, notMet].find(({ value }) => value === given) ?? unknown;
}
