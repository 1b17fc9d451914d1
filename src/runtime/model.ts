/** The runtime's own data. Names that start with `_` are mangled; the rest are public or part of the link. */
import type { Queue } from '../types/bridge.js';
import type { HandlerModule, Lane, Middleware } from '../types/handler.js';
import type { JobState } from '../types/job.js';
import type { Listener, LiveJob, Port, RouteEntry, Rules, Source } from '../types/link.js';
import type { AttemptContext } from './context.js';
import type { Heap, HeapItem } from './heap.js';
import type { Recent } from './maps.js';

/** One run of tries to fetch a module. */
export interface Download {
  status: 'loading' | 'loaded' | 'failed';
  /** Its first try is over or overdue. Until then its jobs hold their place in line. */
  _slow?: boolean;
  _module?: HandlerModule;
  _error?: Error;
  _failedAt?: number;
  /** Imports of its URL so far, those of earlier runs included. */
  _tries: number;
}

/** Everything that the routes say about one type. */
export interface ResolvedRoute extends Rules {
  _params?: Record<string, string>;
}

export interface LaneState {
  _limits: Lane;
  /** The jobs that are ready, best first. */
  _ready: Heap<Task>;
  _running: number;
  _lastStart: number;
}

export interface Timer extends HeapItem {
  _fire(): void;
}

/** What a job is filed under: its serial if it has one, because a map takes a number much faster than a new string. */
export type Label = number | string;

/** A job with all that the queue knows about it. Its `_rank` is its priority, negated. */
export interface Task extends HeapItem, LiveJob {
  _label: Label;
  /** Its dedupe key, once it is queued. */
  _key?: string;
  /** A later job has taken over its key. */
  _hasSuccessor?: boolean;
  /** Malformed or forbidden, so `retry` will not add it again. */
  _refused?: boolean;
  /** Attempts that have failed on this page. */
  _failures: number;
  /** The set of jobs that wait for the same requirement. */
  _held?: Set<Task>;
  /** Its one timer: the next moment to look at it again, or its attempt's timeout. */
  _timer?: Timer;
  _download?: Download;
  /** When it fails for want of a handler. */
  _deadline?: number;
  /** The attempt that is running, and the lane in which it has a slot. */
  _attempt?: AttemptContext;
  _lane?: LaneState;
  _stores?: Map<string, Map<unknown, unknown>>;
  _waiters?: (() => void)[];
}

/** One instance. */
export interface QueueState extends Port {
  unfinished: Map<Label, Task>;
  history: Recent<Label, Task>;
  /** The latest unfinished job of each dedupe key. */
  _activeKeys: Map<string, Task>;
  /** Until when the key of each completed job blocks. */
  _completedKeys: Recent<string, number>;
  /** Jobs by the first requirement that they lack. */
  _held: Map<string, Set<Task>>;
  _lanes: Map<string, LaneState>;
  _timers: Heap<Timer>;
  /** Work that is done one item per step, before any job starts. */
  _sweeps: Map<unknown, Iterator<unknown>>;
  routes: Map<string, RouteEntry>;
  _resolved: Recent<string, ResolvedRoute>;
  downloads: Map<Source, Download>;
  _storage?: Download;
  _listeners: Set<[Listener]>;
  _middleware: Set<[Middleware]>;
  /** States that subscribers have yet to hear, oldest first. */
  _outbox: JobState[];
  _idleWaiters: (() => void)[];
  _readyWaiters: ((controls: Queue) => void)[];
  _maxPending: number;
  _hasHandlers?: unknown;
  _overflowing?: boolean;
  /** Epoch ms at which this slice of work must yield. */
  _sliceEnd: number;
  /** Asks for a slice of work in a task of its own. */
  _wake(): void;
}
