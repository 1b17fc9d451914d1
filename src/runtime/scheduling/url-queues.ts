import type { MonotonicTime } from '../../support/clock.js';
import type { Transport, UrlQueue } from '../../types/port.js';
import type { Routes } from '../routing/routes.js';
import type { LaneQueue, Lanes } from './lanes.js';
import type { NextWorkAt } from './slices.js';
import type { Starter } from './starter.js';
import type { World } from './why-waiting.js';

interface Needs {
  transport(): Transport | undefined;
  routes: Routes;
  world: World;
  lanes: Lanes;
  starter: Starter;
  wake(): void;
}

/** Shows the transport the `post` jobs that wait at each URL. The transport decides when a batch starts. */
export class UrlQueues {
  /** Whether the last visit found a job that runs or is about to. */
  isBusy = false;
  readonly #needs: Needs;

  constructor(needs: Needs) {
    this.#needs = needs;
  }

  visit(now: MonotonicTime): NextWorkAt {
    const { lanes, world, routes, transport } = this.#needs;
    let next = Infinity;
    this.isBusy = false;
    if (!lanes.byUrl.size) return next;
    for (const [url, lane] of lanes.byUrl) {
      const { running, ready } = lane;
      const task = world.isPaused ? undefined : ready.first;
      if (running || (task && !task.error)) this.isBusy = true;
      if (!task) continue;
      const start = (most: number): void => this.#startBatch(lane, most, now);
      const rules = routes.forJob(task.job);
      const queue: UrlQueue = { url, rules, since: task.dueAt, waiting: ready.size, running, start };
      next = Math.min(next, transport()?.visit(queue, now) ?? Infinity);
    }
    return next;
  }

  #startBatch(lane: LaneQueue, most: number, now: MonotonicTime): void {
    const { world, starter, wake } = this.#needs;
    for (let count = 0; count < most && lane.ready.first && !world.isPaused; count++) {
      const task = lane.ready.first;
      const readiness = starter.check(task, now);
      if (task !== lane.ready.first) wake();
      else if (readiness === 'ready') starter.start(task, lane);
      else return;
    }
  }
}
