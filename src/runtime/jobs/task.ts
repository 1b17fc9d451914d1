import { now } from '../../support/clock.js';
import type { Stores } from '../../support/context.js';
import { HeapItem } from '../../support/heap.js';
import { wallClock } from '../../support/wall-clock.js';
import type { CancelCode, Job, JobStatus } from '../../types/job.js';
import type { LiveJob, ModuleSource, Phase } from '../../types/port.js';

const MOST_PHASES = 100;

/** What a job is filed under: its serial if it has one, because a map takes a number much faster than a new string. */
export type Label = number | string;

/** The attempt that a job has under way. */
export interface Running {
  /** Frees its slot. */
  release(): void;
  abort(reason: unknown): void;
}

/**
 * A job with all that the queue knows about it. Times without a comment are on the monotonic clock. Every field is set
 * from the start, because adding one to a job that has waited costs far more.
 */
export class Task extends HeapItem implements LiveJob {
  readonly job: Job;
  readonly label: Label;
  readonly sentAt: number;
  /** When its delay or its retry backoff ends. */
  dueAt: number;
  expiresAt: number | undefined = undefined;
  priority = 0;
  /** The sender's own. */
  requirements: string[] | undefined = undefined;
  ifRefused: 'cancel' | undefined = undefined;

  status: JobStatus = 'pending';
  attempt = 0;
  result: unknown = undefined;
  error: unknown = undefined;
  progress: unknown = undefined;
  /** Epoch milliseconds. The first is when the module that it waited for came. */
  downloadedAt: number | undefined = undefined;
  startedAt: number | undefined = undefined;
  finishedAt: number | undefined = undefined;
  /** Its trace, once that is more than these three times say. */
  phases: Phase[] | undefined = undefined;
  /** Malformed or forbidden, so `retry` will not add it again. */
  isInvalid = false;
  /** It is among many that are being cancelled, and its turn has yet to come. */
  cancelledAs: CancelCode | undefined = undefined;
  /** Those who wait for its `result`. */
  waiters: (() => void)[] | undefined = undefined;

  key: string | undefined = undefined;
  /** For how long the key blocks once the job has completed. Without it, for good. */
  keyTtl: number | undefined = undefined;
  /** When the first of the jobs that it has replaced was sent. */
  burstStart: number | undefined = undefined;
  /** A later job has taken over its key. */
  hasSuccessor = false;

  /** The jobs that wait for the same thing. */
  held: Set<Task> | undefined = undefined;
  /** The next moment to look at it again, or its attempt's timeout. */
  timer: HeapItem | undefined = undefined;
  /** The module whose download is all that it waits for. */
  awaited: ModuleSource | undefined = undefined;
  /** When it fails for want of a handler, in the page's awake time. */
  deadline: number | undefined = undefined;

  running: Running | undefined = undefined;
  /** Attempts that have failed on this page and were counted against its retries. */
  failures = 0;
  /** Its last attempt failed offline. */
  needsNetwork = false;
  stores: Stores | undefined = undefined;

  constructor(job: Job, label: Label, order: number, sentAt: number) {
    super();
    this.job = job;
    this.label = label;
    this.order = order;
    this.sentAt = this.dueAt = sentAt;
  }

  get hasEnded(): boolean {
    return this.finishedAt !== undefined;
  }

  get readyAt(): number {
    return Math.round(wallClock() + this.dueAt - now());
  }

  /** A wait for a quick download is written out only on demand: doing so for each job added a fifth to its cost. */
  get trace(): Phase[] | undefined {
    const { phases, awaited, downloadedAt, startedAt } = this;
    if (phases || !(awaited || downloadedAt)) return phases;
    const implied: Phase[] = [{ name: 'download', at: this.job.createdAt }];
    if (downloadedAt) implied.push({ name: 'slot', at: downloadedAt });
    if (startedAt) implied.push({ name: 'attempt', at: startedAt });
    return implied;
  }

  /** Begins a phase of its trace, unless it is in that one already. */
  note(name: Phase['name'], at?: number): Phase {
    this.phases = this.trace ?? [];
    const last = this.phases.at(-1);
    if (last?.name === name) return last;
    const phase: Phase = { name, at: at ?? wallClock() };
    if (this.phases.push(phase) > MOST_PHASES) this.phases.shift();
    return phase;
  }

  /** Moves it to this set of waiting jobs, or out of any. */
  holdIn(held: Set<Task> | undefined): void {
    if (held === this.held) return;
    this.held?.delete(this);
    this.held = held?.add(this);
  }

  /** Takes it out of every place where it waits. */
  unfile(): void {
    this.leaveHeap();
    this.holdIn(undefined);
    this.timer?.leaveHeap();
    this.timer = this.awaited = this.deadline = undefined;
  }
}
