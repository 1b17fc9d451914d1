/** Turns a job's trace into the spans of its life, from dispatch to now or to its end. */
import type { JobStatus } from '../../src/types/job.js';
import type { LiveJob, Phase } from '../../src/types/port.js';
import type { Inspection } from './inspection.js';

/** A trace of this length may have lost its first phases. */
const MOST_PHASES = 100;

export interface Span extends Omit<Phase, 'name'> {
  name: Phase['name'] | 'forgotten';
  /** Epoch milliseconds. */
  until: number;
  /** Only an attempt has these two. One that lost a requirement is `withdrawn`, and the next has its number. */
  number?: number;
  outcome?: JobStatus | 'withdrawn';
}

type Start = Omit<Span, 'until'>;

/** The trace, after the beginning that the runtime leaves out to save time. */
function startsOf({ port }: Inspection, { job, startedAt, trace = [] }: LiveJob): Start[] {
  if (!port) return [{ name: 'runtime', at: job.createdAt }];
  if (trace.length >= MOST_PHASES) return [{ name: 'forgotten', at: job.createdAt }, ...trace];
  const starts: Start[] = [...trace];
  if (startedAt && !trace.some(({ at }) => at <= startedAt)) starts.unshift({ name: 'attempt', at: startedAt });
  if (!starts.length || starts[0].at > job.createdAt) starts.unshift({ name: 'slot', at: job.createdAt });
  return starts;
}

function withOutcome(attempt: Span, { status, error }: LiveJob, isLast: boolean): Span {
  if ('error' in attempt) return { ...attempt, outcome: 'failed' };
  return isLast ? { ...attempt, outcome: status, error } : { ...attempt, outcome: 'withdrawn' };
}

export function historyOf(inspection: Inspection, live: LiveJob): Span[] {
  const spans = startsOf(inspection, live).map((start, index, starts) => {
    const next = starts[index + 1];
    const span = { ...start, until: Math.max(next?.at ?? live.finishedAt ?? inspection.now, start.at) };
    return start.name === 'attempt' ? withOutcome(span, live, !next) : span;
  });
  // Earlier pages may have made attempts too.
  const counted = spans.filter(({ outcome }) => outcome && outcome !== 'withdrawn');
  let number = Math.max(live.attempt - counted.length, 0) + 1;
  for (const span of spans) {
    if (span.outcome) span.number = number;
    if (counted.includes(span)) number++;
  }
  return spans;
}

export const lengthOf = ({ at, until }: Span): number => until - at;

export const isRestored = ({ order = 0 }: LiveJob): boolean => order < 0;
