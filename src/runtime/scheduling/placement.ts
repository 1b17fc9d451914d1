import { awakeTime, frozenTime, now as readClock } from '../../support/clock.js';
import { ONLINE } from '../../support/keys.js';
import { getOrCreate } from '../../support/maps.js';
import { queueError } from '../../support/messages.js';
import type { Link } from '../../types/link.js';
import type { ModuleSource, Rules } from '../../types/port.js';
import type { Ledger } from '../jobs/ledger.js';
import type { Task } from '../jobs/task.js';
import { type Downloads, isIdle } from '../routing/downloads.js';
import type { MissingHandlers } from '../routing/missing-handlers.js';
import type { Routes } from '../routing/routes.js';
import type { Lanes } from './lanes.js';
import type { Requirements } from './requirements.js';
import type { Sweeps } from './sweeps.js';
import type { Timers } from './timers.js';
import { reasonFor, turnOf, type Wait, type World, whyWaiting } from './why-waiting.js';

interface Needs {
  link: Link;
  ledger: Ledger;
  routes: Routes;
  downloads: Downloads;
  missing: MissingHandlers;
  requirements: Requirements;
  world: World;
  lanes: Lanes;
  timers: Timers;
  sweeps: Sweeps;
}

/** A job that is `imminent` waits only for code that should be here in a moment. */
export type Readiness = 'ready' | 'imminent' | 'not';

/** Reading the clock costs as much as placing a job, so a sweep does it once for this many. */
const JOBS_PER_STEP = 16;

const isRequirement = (wait: Wait): wait is Wait & { on: 'requirement' } => wait.on === 'requirement';
const isHandler = (wait: Wait): boolean => wait.on === 'handler';
const isBrief = (wait: Wait): boolean => 'isSlow' in wait && !wait.isSlow;

/** What an `ordered` lane waits out. */
const holdsUpOrderedLane = (waits: Wait[], task: Task): boolean =>
  waits.every(
    (wait) =>
      wait.on === 'retry' || 'isSlow' in wait || (isRequirement(wait) && wait.key === ONLINE && task.needsNetwork),
  );

/** Files each pending job by what it waits for: with others that lack the same thing, under a timer, or in its lane. */
export class Placement {
  readonly #needs: Needs;
  /** By the name of a requirement. */
  readonly #gated = new Map<string, Set<Task>>();
  /** Those that have no handler, or whose module is slow. */
  #lackingCode = new Set<Task>();

  constructor(needs: Needs) {
    this.#needs = needs;
  }

  /** May be called at any time, any number of times. */
  readonly place = (task: Task, now = readClock()): Readiness => {
    const { link, routes, world, lanes, timers } = this.#needs;
    // Nothing is decided during the replay: a later call in the buffer may cancel the job or add a rule for it.
    if (task.status !== 'pending' || !link.run) return 'not';
    const rules = routes.of(task.job.type);
    const expiresAt = task.attempt ? Infinity : (task.expiresAt ?? Infinity);
    if (this.#endIfOver(task, rules, expiresAt <= now)) return 'not';
    const waits = whyWaiting(task, rules, world, now);
    if (waits.length) return this.#hold(task, rules, waits, expiresAt);

    const download = task.awaited ? world.downloads.get(task.awaited) : undefined;
    const downloadedAt = download?.status === 'loaded' ? download.at : undefined;
    task.downloadedAt ??= downloadedAt;
    if (task.phases || rules.post) task.note(turnOf(task, rules), downloadedAt);
    task.holdIn(undefined);
    task.awaited = task.deadline = undefined;
    lanes.add(task, rules);
    timers.set(task, expiresAt, this.place);
    return 'ready';
  };

  placeAll(): void {
    const { ledger, sweeps } = this.#needs;
    sweeps.later(this, this.#placeEach(ledger.unfinished.values()));
  }

  /** Looks again at the jobs that lacked this requirement, and at no others. */
  requirementChanged(key: string): void {
    const tasks = this.#gated.get(key);
    this.#gated.delete(key);
    if (tasks) this.#needs.sweeps.later(tasks, this.#placeEach(tasks));
  }

  /** A job that waits for anything else is looked at again before it starts. */
  handlersChanged(): void {
    const tasks = this.#lackingCode;
    this.#lackingCode = new Set();
    this.#needs.sweeps.later(tasks, this.#placeEach(tasks));
  }

  /** While a download is quick, its jobs stand in their lanes, and need no look until their turn. */
  downloadChanged(source: ModuleSource): void {
    const download = this.#needs.downloads.states.get(source);
    if (download?.status === 'loaded') this.handlersChanged();
    else if (download?.status !== 'loading' || download.isSlow) this.placeAll();
  }

  *#placeEach(tasks: Iterable<Task>): Generator<void> {
    let now = readClock();
    let count = 0;
    for (const task of tasks) {
      this.place(task, now);
      if (++count % JOBS_PER_STEP) continue;
      yield;
      now = readClock();
    }
  }

  #endIfOver(task: Task, rules: Rules, hasExpired: boolean): boolean {
    const { ledger, requirements } = this.#needs;
    if (task.cancelledAs) ledger.dismiss(task, task.cancelledAs);
    else if (hasExpired) ledger.dismiss(task, 'expired');
    // A job that comes back for a retry may have got a successor while it ran.
    else if (task.hasSuccessor) ledger.dismiss(task, 'replaced');
    else if (requirements.rulesOut(task, rules)) ledger.dismiss(task, 'refused');
    return task.hasEnded;
  }

  #hold(task: Task, rules: Rules, waits: Wait[], expiresAt: number): Readiness {
    const { lanes, timers, missing } = this.#needs;
    const [first] = waits;
    const lacking = waits.find(isRequirement);
    const isEarly = first.on === 'delay' || first.on === 'retry';
    const isImminent = waits.every(isBrief);
    if (task.phases || !isImminent || first.on !== 'download')
      task.note(first.on === 'download' ? 'download' : reasonFor(first));
    if (waits.some(isHandler)) missing.add(task.job.type);
    const giveUpAt = this.#awaitHandler(task, rules, first);
    const needsModule = first.on === 'download' || (isEarly && waits.length === 1);
    if (rules.source && needsModule) this.#awaitDownload(task, rules.source, isEarly);
    else task.awaited = undefined;
    if (task.hasEnded) return 'not';

    if (lacking) task.holdIn(getOrCreate(this.#gated, lacking.key, () => new Set()));
    else task.holdIn(isImminent || isEarly ? undefined : this.#lackingCode);
    if (isImminent || (lanes.of(rules).limits.ordered && holdsUpOrderedLane(waits, task))) lanes.add(task, rules);
    else task.leaveHeap();
    timers.set(task, Math.min(expiresAt, giveUpAt, isEarly ? task.dueAt : Infinity), this.place);
    return isImminent ? 'imminent' : 'not';
  }

  /** Fails a job that has lacked only its handler for too long. Returns when that will be. */
  #awaitHandler(task: Task, { timeout }: Rules, wait: Wait): number {
    const { ledger, routes, world } = this.#needs;
    const isCounting = wait.on === 'handler' && routes.hasAnyHandler && timeout && !world.isPrerendering;
    task.deadline = isCounting ? (task.deadline ?? awakeTime() + timeout) : undefined;
    if (task.deadline === undefined) return Infinity;
    const giveUpAt = task.deadline + frozenTime();
    if (giveUpAt <= readClock()) {
      ledger.fail(task, queueError('no-handler', `no-handler after ${timeout} ms. Give the type a route`));
    }
    return giveUpAt;
  }

  /** A job that is early has its module fetched ahead, and a failure does not count against it. */
  #awaitDownload(task: Task, source: ModuleSource, isEarly: boolean): void {
    const { ledger, downloads, sweeps } = this.#needs;
    const download = downloads.states.get(source);
    const hasFailed = download?.status === 'failed';
    if (hasFailed && !isEarly && task.awaited === source && !sweeps.has(source)) {
      ledger.fail(task, download.error);
      return;
    }
    task.awaited = isEarly ? undefined : source;
    const isWanted = isIdle(download) && !(hasFailed && isEarly);
    if (isWanted && !sweeps.has(source)) sweeps.once(source, () => this.#fetch(source, task));
  }

  /** Not within the sender's call, and only for a job that has its consent at that very moment. */
  #fetch(source: ModuleSource, task: Task): void {
    const { routes, downloads, requirements } = this.#needs;
    const rules = routes.of(task.job.type);
    const isWanted = !task.hasEnded && !task.cancelledAs && rules.source === source;
    if (isWanted && requirements.allow(task, rules)) downloads.request(source);
    // Another job may still want it.
    else this.placeAll();
  }
}
