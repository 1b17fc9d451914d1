import type { MonotonicTime } from '../../support/clock.js';
import type { Job } from '../../types/job.js';
import type { Rules } from '../../types/port.js';
import type { Task } from '../jobs/task.js';
import type { Routes } from '../routing/routes.js';
import type { LaneQueue } from './lanes.js';
import type { Placement, Readiness } from './placement.js';
import type { Requirements } from './requirements.js';
import { pendingSetup, type World } from './why-waiting.js';

interface Needs {
  routes: Routes;
  placement: Placement;
  requirements: Requirements;
  world: World;
  /** The storage chunk's answer, if that is there. */
  storageAllows(job: Job): boolean | undefined;
  run(task: Task, rules: Rules, lane: LaneQueue): boolean;
}

/** The one way from a lane into an attempt. Call `check` right before `start`: a job's place in line may be stale. */
export class Starter {
  readonly #needs: Needs;

  constructor(needs: Needs) {
    this.#needs = needs;
  }

  /** The last look before a start. A job that may not start leaves its lane, unless it holds its place. */
  check(task: Task, now: MonotonicTime): Readiness {
    const { placement, routes, storageAllows } = this.#needs;
    const readiness = placement.place(task, now);
    if (readiness !== 'ready' || !routes.forJob(task.job).persist) return readiness;
    if (storageAllows(task.job) !== false) return readiness;
    task.leaveHeap();
    task.isHeldByStorage = true;
    task.note('storage');
    return 'not';
  }

  /** Asked within an attempt, before each middleware and handler. */
  mayGoOn(task: Task): boolean {
    const { routes, requirements, world } = this.#needs;
    const rules = routes.forJob(task.job);
    return requirements.allow(task, rules) && !pendingSetup(rules, world);
  }

  /** Starts an attempt, and says whether it is over already. */
  start(task: Task, lane: LaneQueue): boolean {
    const { routes, run } = this.#needs;
    return run(task, routes.forJob(task.job), lane);
  }
}
