/** What crosses the frame boundary. Partners keep their own copy of the frame script, so it stays compatible. */
import type { JobStatus } from '../types/job.js';

/** Posted to the parent window with a MessagePort, until a host answers on that port with `null`. */
export interface Hello {
  /** The protocol's version. */
  nextmq: 1;
  eventName: string;
}

/** A job, from the frame. `age` is the ms since its dispatch. */
export type Request = [id: string, detail: unknown, age: number];

/** All that a frame learns about its job. */
export interface Update {
  id: string;
  status: JobStatus;
  progress?: unknown;
  result?: unknown;
  code?: string;
}
