import type { Port, Rules, SetupRoute } from '../../types/port.js';
import type { Task } from '../jobs/task.js';
import type { Chunks } from '../loading/chunks.js';
import type { Routes } from '../routing/routes.js';
import { type Requirements, requirementsOf } from './requirements.js';
import type { Sweeps } from './sweeps.js';
import { pendingSetup, type World } from './why-waiting.js';

interface Needs {
  routes: Routes;
  chunks: Chunks;
  requirements: Requirements;
  world: World;
  sweeps: Sweeps;
  start: NonNullable<Port['startSetup']>;
  /** A start was called off, and another job may still want it. */
  onCalledOff(): void;
}

/** Starts a module's set-up for a job: not within the sender's call, and only with that job's consent at that moment. */
export class PlannedSetups {
  readonly #planned = new Set<SetupRoute>();
  readonly #needs: Needs;

  constructor(needs: Needs) {
    this.#needs = needs;
  }

  /** Returns the error with which the job must fail, if the set-up has been given up for now. */
  plan(task: Task, rules: Rules): Error | undefined {
    const { chunks, world, sweeps } = this.#needs;
    const setupRoute = pendingSetup(rules, world);
    chunks.need('setup');
    if (!setupRoute || !chunks.isAttached('setup') || this.#planned.has(setupRoute)) return undefined;
    const state = world.setupState(setupRoute);
    if (state?.status === 'failed') return state.error;
    if (state?.status !== 'starting') {
      this.#planned.add(setupRoute);
      sweeps.once(() => this.#start(task, setupRoute));
    }
    return undefined;
  }

  #start(task: Task, setupRoute: SetupRoute): void {
    const { routes, requirements, world, start, onCalledOff } = this.#needs;
    const rules = routes.forJob(task.job);
    const isWanted = !task.hasEnded && !task.cancelledAs && pendingSetup(rules, world) === setupRoute;
    this.#planned.delete(setupRoute);
    if (isWanted && requirements.allow(task, rules)) start(setupRoute, task.job, requirementsOf(task, rules));
    else onCalledOff();
  }
}
