/**
 * What the loader shares with the runtime, its chunks, the React wrapper and DevTools. A pasted loader outlives
 * releases and files are cached apart, so these names are never mangled, and fields are added but never changed.
 */
import type { Bridge, Queue } from './bridge.js';
import type { Handler, HandlerModule, Middleware, Route } from './handler.js';
import type { CancelCode, ErrorCode, Job, JobState } from './job.js';

/** What the queue, and never the sender, says about a job. */
export type Stamp = Pick<Job, 'id' | 'createdAt' | 'pageUrl' | 'origin'>;

/** One for the whole page. */
export interface Page {
  requirements: Map<string, unknown>;
  instances: Map<string, LinkedBridge>;
  /** Set by the runtime. Called with the key of a requirement that was set, and with none for a new instance. */
  update?(key?: string): void;
}

/** One for each instance. */
export interface Link {
  page: Page;
  /** Copies a payload, so that its sender may reuse it. */
  copy(payload: unknown): unknown;
  /** What the runtime must replay, in order. */
  calls: Call[];
  /** The listener for this instance's event. */
  listener(event: Event): void;
  /** Set by the runtime once it has replayed `calls`: carries out a call at once. */
  run?(call: Call): unknown;
  /** Set by the runtime as soon as it arrives. */
  port?: Port;
}

export interface LinkedBridge extends Bridge {
  link: Link;
}

export type Listener = (state: JobState) => void;

/** The calls that the loader buffers until the runtime is there. Those that register undo without `active`. */
export interface Commands {
  /** Keeps `stamp`. A `serial` is the number that the id starts with, and no other job of the instance has it. */
  push(detail: unknown, stamp: Stamp, serial?: number, past?: Past): string | null;
  getJobStatus(id: string): JobState | null;
  cancel(idOrPredicate: unknown): void;
  reset(): void;
  configure(config: unknown, baseUrl: string): void;
  result(resolve: (result: never) => void, reject: (error: unknown) => void, id: string): void;
  ready(resolve: (queue: Queue) => void): void;
  subscribe(entry: [listener: Listener], active?: boolean): void;
  on(entry: [pattern: string, handler: Handler], active?: boolean): void;
  use(entry: [middleware: Middleware], active?: boolean): void;
}

export type Call = { [Name in keyof Commands]: [Name, ...Parameters<Commands[Name]>] }[keyof Commands];

/** What happened to a job before it reached this queue. */
export interface Past {
  /** Attempts started on earlier pages. */
  attempt?: number;
  /** Its place in line. Negative goes before all of this page's jobs. */
  order?: number;
  /** Records the job as ended with this code, without queueing it. */
  refusal?: ErrorCode;
}

/** A route's `url` or `load`. */
export type Source = string | (() => Promise<HandlerModule>);

/** The rules of all routes that match a type. */
export interface Rules {
  requirements: string[];
  timeout: number;
  retries: number;
  retryDelay: number;
  lane: string;
  persist?: boolean | string;
  /** The module that handles the type, or else the handlers that are at hand. With neither, it has no handler. */
  source?: Source;
  handlers?: Handler[];
}

/** An entry of the handler map, read and checked. */
export interface RouteEntry extends Omit<Route, 'requirements'> {
  requirements?: string[];
}

/** A job's live record. Read it; never change it. */
export interface LiveJob extends Omit<JobState, 'waitingFor'> {
  /** Epoch milliseconds at which its delay or retry backoff ends. */
  readyAt: number;
}

export type Watcher = (change: 'reset' | 'settings' | 'requirement', key?: string) => void;

/** The runtime's side of the link. */
export interface Port extends Commands {
  name: string;
  bridge: LinkedBridge;
  controls: Queue;
  paused: boolean;
  /** Oldest first. The keys are the runtime's own: `getJobStatus` finds a job by its id. */
  unfinished: ReadonlyMap<unknown, LiveJob>;
  history: ReadonlyMap<unknown, LiveJob>;
  routes: ReadonlyMap<string, RouteEntry>;
  /** By a route's `load` or `url`. */
  downloads: ReadonlyMap<unknown, { status: 'loading' | 'loaded' | 'failed' }>;
  /** The `on()` handlers. */
  handlers: Set<[pattern: string, handler: Handler]>;
  processor?: Handler | null;
  /** The `frames` setting as it was given. */
  frames?: Record<string, unknown>;
  watchers: Set<Watcher>;
  /** Logs a warning, unless the same one has been logged. */
  warn(message: string): void;
  /** Looks at every waiting job again. */
  refresh(): void;
  rules(type: string): Rules;
  /** Cancels a job with this code. */
  end(id: string, code: CancelCode): void;
  /** Set by the storage chunk: `false` holds a job of a `persist` route until the next `refresh`. */
  mayStart?(job: Job): boolean;
  /** Set by the storage chunk: the jobs that have a record. */
  stored?: { has(id: string): boolean };
}

export interface RuntimeModule {
  default(page: Page): void;
}

/** A part of the runtime that only some pages fetch. */
export interface Chunk {
  default(port: Port): unknown;
}
