import type { ModuleSource } from '../../types/port.js';
import type { Task } from '../jobs/task.js';
import { type Downloads, isIdle } from '../loading/downloads.js';
import type { Routes } from '../routing/routes.js';
import type { Requirements } from './requirements.js';
import type { Sweeps } from './sweeps.js';

interface Needs {
  routes: Routes;
  downloads: Downloads;
  requirements: Requirements;
  sweeps: Sweeps;
  /** A fetch was called off, and another job may still want the module. */
  onCalledOff(): void;
}

/** Fetches a job's module: not within the sender's call, and only if the job has its consent at that very moment. */
export class PlannedFetches {
  readonly #sources = new Set<ModuleSource>();
  readonly #needs: Needs;

  constructor(needs: Needs) {
    this.#needs = needs;
  }

  /** The error of the download that the job has waited for, unless a fresh one is planned. */
  failureOf({ awaited }: Task, source: ModuleSource): Error | undefined {
    const download = awaited === source ? this.#needs.downloads.states.get(source) : undefined;
    return download?.status === 'failed' && !this.#sources.has(source) ? download.error : undefined;
  }

  /** A module is fetched `ahead` once only, and a failure then does not count against the job. */
  plan(task: Task, source: ModuleSource, when: 'now' | 'ahead'): void {
    const download = this.#needs.downloads.states.get(source);
    if (!isIdle(download) || this.#sources.has(source) || (when === 'ahead' && download?.status === 'failed')) return;
    this.#sources.add(source);
    this.#needs.sweeps.once(() => {
      this.#fetch(task, source);
      this.#sources.delete(source);
    });
  }

  #fetch(task: Task, source: ModuleSource): void {
    const { routes, downloads, requirements, onCalledOff } = this.#needs;
    const rules = routes.forJob(task.job);
    const isWanted = !task.hasEnded && !task.cancelledAs && rules.source === source;
    if (isWanted && requirements.allow(task, rules)) downloads.request(source);
    else onCalledOff();
  }
}
