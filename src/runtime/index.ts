/**
 * Wires the stages together, for one instance, and decides nothing.
 *
 * Each stage is given the stages above it as objects. Where it must reach one that is made further down, it is given a
 * function. That is safe because no constructor calls such a function: the first call comes from `takeOverFromLoader`,
 * at the very end. A constructor that did would throw, and the page would have no queue.
 */
import { now } from '../support/clock.js';
import type { Middleware } from '../types/handler.js';
import type { LinkedBridge } from '../types/link.js';
import type { Pause, Port, Watcher } from '../types/port.js';
import { createCommands } from './api/commands.js';
import { createControls } from './api/controls.js';
import { createPort } from './api/port.js';
import { takeOverFromLoader } from './api/replay.js';
import { Admission } from './intake/admission.js';
import { Intake } from './intake/intake.js';
import { Cancellations } from './jobs/cancellations.js';
import { Ledger } from './jobs/ledger.js';
import { Problems } from './jobs/problems.js';
import { Chunks, type LocateChunk } from './loading/chunks.js';
import { Downloads } from './loading/downloads.js';
import { Preloader } from './loading/preloader.js';
import { MissingHandlers } from './routing/missing-handlers.js';
import { Routes } from './routing/routes.js';
import { Attempt, type AttemptNeeds } from './running/attempt.js';
import { Lanes } from './scheduling/lanes.js';
import { Placement } from './scheduling/placement.js';
import { PlannedLoads } from './scheduling/planned-loads.js';
import { Requirements } from './scheduling/requirements.js';
import { Scheduler } from './scheduling/scheduler.js';
import { Slices } from './scheduling/slices.js';
import { Starter } from './scheduling/starter.js';
import { Sweeps } from './scheduling/sweeps.js';
import { Timers } from './scheduling/timers.js';
import { UrlQueues } from './scheduling/url-queues.js';
import { type World, waitingFor } from './scheduling/why-waiting.js';
import { Settings } from './settings/settings.js';

/** Gives an instance its queue. Returns what must be called when a requirement has been set. */
export function createQueue(bridge: LinkedBridge, name: string, locate: LocateChunk): (key: string) => void {
  const { link } = bridge;
  const watchers = new Set<Watcher>();
  const middleware = new Set<[Middleware]>();
  const slices: Slices = new Slices((time) => scheduler.workOnce(time));
  const { wake } = slices;
  const sweeps = new Sweeps(wake);

  // Jobs
  const problems = new Problems();
  const ledger: Ledger = new Ledger({
    waitingFor: (task) => waitingFor(task, routes.forJob(task.job), world, now()),
    changed(task) {
      admission.keys.release(task);
      intake.copies.track(task);
      wake();
    },
  });
  const cancellations = new Cancellations(ledger, (owner, steps) => sweeps.atOnce(owner, steps));

  // Routing and settings
  const routes = new Routes(problems.warn);
  const missing = new MissingHandlers(routes, link, problems.warn);
  const settings = new Settings({ bridge, routes, problems, setLane: (lane, limits) => lanes.setLimits(lane, limits) });

  // Intake
  const admission: Admission = new Admission({
    ledger,
    problems,
    maxPending: () => settings.maxPending,
    makeRoom: () => cancellations.step(),
    accept(task, time) {
      placement.place(task, time);
      urlQueues.wakeFor(task);
    },
  });
  const intake: Intake = new Intake({
    ledger,
    problems,
    routes,
    admission,
    copy: link.copy,
    isStored: (id) => port.stored?.has(id),
  });

  // Loading
  const downloads: Downloads = new Downloads((source) => placement.downloadChanged(source));
  const chunks = new Chunks({ page: link.page, port: () => port, locate, onChange: refresh });
  const preloader = new Preloader({
    link,
    routes,
    downloads,
    isPrerendering: () => world.isPrerendering,
    confirm: (keys) => requirements.confirm(keys),
  });

  // Scheduling
  const requirements = new Requirements(bridge, problems.warn);
  const world: World = {
    isMet: requirements.isMet,
    isPrerendering: document.prerendering === true,
    isPaused: false,
    downloads: downloads.states,
    setupState: (setupRoute) => port.setups?.get(setupRoute),
    chunks: chunks.states,
  };
  const lanes = new Lanes();
  const timers = new Timers();
  const loads = new PlannedLoads({ port: () => port, routes, downloads, chunks, requirements, world, sweeps });
  const placement: Placement = new Placement({
    link,
    ledger,
    cancellations,
    routes,
    missing,
    loads,
    requirements,
    world,
    lanes,
    timers,
    sweeps,
  });
  const starter = new Starter({
    routes,
    placement,
    requirements,
    world,
    storageAllows: (job) => port.mayStart?.(job),
    run: (task, rules, lane) => new Attempt(attemptNeeds, task, rules, lane).start(),
  });
  const urlQueues = new UrlQueues({ transport: () => port.carrier, routes, world, lanes, starter, wake });
  const scheduler: Scheduler = new Scheduler({ chunks, world, lanes, urlQueues, timers, sweeps, slices, starter });

  // Running
  const attemptNeeds: AttemptNeeds = {
    ledger,
    middleware,
    timers,
    downloads: downloads.states,
    send: (attempt) => port.carrier?.send(attempt),
    isAllowed: (task) => starter.mayGoOn(task),
    networkChanges: () => requirements.networkChanges,
    requeue: (task, error, dueAt) => placement.requeue(task, error, dueAt),
    goOn: slices.goOn,
    warn: problems.warn,
  };

  // Who hears of which change
  const tell: Watcher = (...change) => {
    for (const watcher of watchers) watcher(...change);
  };

  function refresh(): void {
    placement.placeAll();
    preloader.review();
    admission.earlyCancels.noteStorage(chunks.isAttached('storage'), world.isPrerendering);
  }

  function handlersChanged(): void {
    placement.handlersChanged();
    preloader.review();
    tell('handlers');
  }

  function settingsChanged(): void {
    refresh();
    for (const chunk of settings.chunks()) chunks.need(chunk);
    tell('settings');
  }

  function requirementChanged(key: string): void {
    placement.requirementChanged(key);
    preloader.review();
    tell('requirement', key);
  }

  document.addEventListener('prerenderingchange', () => {
    world.isPrerendering = false;
    refresh();
  });

  // API
  const pauses: Pause[] = [];
  const controls = createControls({ ledger, cancellations, intake, placement, scheduler, world, pauses, wake, tell });
  const commands = createCommands({
    ledger,
    cancellations,
    admission,
    intake,
    sweeps,
    routes,
    settings,
    missing,
    scheduler,
    slices,
    controls,
    middleware,
    handlersChanged,
    settingsChanged,
    problems,
    tell,
  });
  const port: Port = createPort({
    name,
    bridge,
    commands,
    controls,
    pauses,
    watchers,
    ledger,
    cancellations,
    problems,
    settings,
    routes,
    requirements,
    world,
    sweeps,
    scheduler,
    slices,
    refresh,
  });

  link.port = port;
  takeOverFromLoader(link, commands, sweeps, refresh);
  return requirementChanged;
}
