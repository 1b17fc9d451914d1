import { batchSize } from '../../support/batch-size.js';
import type { MonotonicTime } from '../../support/clock.js';
import type { Heap } from '../../support/heap.js';
import type { Transport, UrlQueue } from '../../types/port.js';
import type { Task } from '../jobs/task.js';
import type { Routes } from '../routing/routes.js';
import type { Lanes, UrlLane } from './lanes.js';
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
    const { byUrl } = this.#needs.lanes;
    let next = Infinity;
    this.isBusy = false;
    if (!byUrl.size) return next;
    for (const [url, lane] of byUrl) {
      if (lane.running) this.isBusy = true;
      next = Math.min(next, this.#show(url, lane, lane.failedBefore, now), this.#show(url, lane, lane.ready, now));
    }
    return next;
  }

  /** Wakes the scheduler for a new job, unless it only joins a batch that is not full. That batch's visit will do. */
  wakeFor(task: Task): void {
    const { lanes, routes, wake } = this.#needs;
    const first = lanes.byUrl.size && !task.timer ? (task.heap?.first as Task | undefined) : undefined;
    const rules = first && first !== task ? routes.forJob(first.job) : undefined;
    const joinsBatch = rules?.target.kind === 'post' && (task.heap?.size ?? 0) < batchSize(rules);
    if (!joinsBatch) wake();
  }

  #show(url: string, lane: UrlLane, jobs: Heap<Task>, now: MonotonicTime): NextWorkAt {
    const { world, routes, transport } = this.#needs;
    const task = jobs.first;
    if (!task || world.isPaused) return Infinity;
    if (!task.error) this.isBusy = true;
    const queue: UrlQueue = {
      url,
      rules: routes.forJob(task.job),
      since: task.dueAt,
      waiting: jobs.size,
      running: lane.running,
      hasFailed: task.hasFailed,
      start: (most) => this.#startBatch(lane, jobs, most, now),
    };
    return transport()?.visit(queue, now) ?? Infinity;
  }

  #startBatch(lane: UrlLane, jobs: Heap<Task>, most: number, now: MonotonicTime): void {
    const { world, starter, wake } = this.#needs;
    for (let count = 0; count < most && jobs.first && !world.isPaused; count++) {
      const task = jobs.first;
      const readiness = starter.check(task, now);
      if (task !== jobs.first) wake();
      else if (readiness === 'ready') starter.start(task, lane);
      else return;
    }
  }
}
