import { within } from '../../support/context.js';
import { copy } from '../../support/copy.js';
import { describeThrown, queueError } from '../../support/messages.js';
import type { Prepare } from '../../types/handler.js';
import type { Job } from '../../types/job.js';
import type { Ledger } from '../jobs/ledger.js';
import type { Task } from '../jobs/task.js';

/** How `prepare` has ended a job. */
export type Ending = 'dropped' | Error;

/** `prepare` gets a draft, so that only the two fields that are copied back can change. */
function callPrepare(prepare: Prepare, job: Job): Ending | undefined {
  const draft = copy(job) as Job;
  const result = within(undefined, () => prepare(draft)) as (Partial<Job> & Partial<PromiseLike<unknown>>) | null;
  if (result === null) return 'dropped';
  if (typeof result?.then === 'function') {
    Promise.resolve(result).catch(() => {});
    throw 'a promise was returned, and prepare must be synchronous';
  }
  // A whole job that comes back without its payload has had that removed. A part of one changes only what it has.
  const changes = result?.id === job.id ? { payload: result.type ? undefined : draft.payload, ...result } : {};
  const { payload, pageUrl } = { ...draft, ...changes };
  // Copied again: it may now hold an object that the page goes on changing, such as its user.
  job.payload = copy(payload);
  job.pageUrl = `${pageUrl ?? ''}`;
  return undefined;
}

/** Has the site's `prepare` see each job once. */
export class Preparer {
  readonly #ledger: Ledger;
  /** The function that each job has met. Its copies meet the same one, however late they are made. */
  readonly #met = new WeakMap<Task, Prepare>();
  readonly #endings = new WeakMap<Task, Ending>();

  constructor(ledger: Ledger) {
    this.#ledger = ledger;
  }

  metBy(task: Task): Prepare | undefined {
    return this.#met.get(task);
  }

  /** For a job that stands for one which has met this function. */
  noteMet(task: Task, prepare: Prepare | undefined): void {
    if (prepare) this.#met.set(task, prepare);
  }

  /** Says whether the job may go on. If not, it has ended. */
  apply(task: Task, prepare: Prepare): boolean {
    let ending: Ending | undefined;
    this.#met.set(task, prepare);
    try {
      ending = callPrepare(prepare, task.job);
    } catch (cause) {
      ending = Object.assign(queueError('prepare-failed', `prepare-failed: ${describeThrown(cause)}`), { cause });
    }
    if (ending) this.#end(task, ending);
    return !ending;
  }

  /** For a copy that was made before its original met `prepare`: it starts again from what became of that. */
  applyAfter(task: Task, original: Task, prepare: Prepare): void {
    const ending = this.#endings.get(original);
    if (ending) {
      this.#end(task, ending);
      return;
    }
    task.job.payload = copy(original.job.payload);
    task.job.pageUrl = original.job.pageUrl;
    this.apply(task, prepare);
  }

  #end(task: Task, ending: Ending): void {
    this.#endings.set(task, ending);
    task.job.payload = undefined;
    task.isInvalid = true;
    if (!this.#ledger.unfinished.has(task.label) && !task.hasEnded) this.#ledger.turnAway(task);
    if (ending === 'dropped') this.#ledger.dismiss(task, ending);
    else this.#ledger.fail(task, ending);
  }
}
