import { backoff } from '../support/clock.js';
import { queueError } from '../support/messages.js';
import type { Phase, Port, Rules, UrlQueue } from '../types/port.js';
import { type Answer, KEEPALIVE_QUOTA, keepaliveRoom, request } from './request.js';
import { postError, type SerializedJob, sizeOf, takeBatch } from './serialized-job.js';
import { mayLeaveUnheard } from './unheard-exit.js';

const BATCH_SIZE = 100;
const BATCH_WAIT = 1000;
/** A flush on exit goes in pieces, so that some still fit when the page's own beacons have used part of the quota. */
const EXIT_BYTES = 16_000;
/** More jobs than fit in the quota, however small they are. */
const EXIT_JOBS = 700;

/** Many servers answer any unknown path with their app. */
const WEB_PAGE = /^\s*<(!doctype )?html/i;

const batchSize = ({ batch }: Rules): number => Math.floor(batch.size ?? BATCH_SIZE);

/** Sends the jobs of one URL: one request at a time, which keeps them in order, unless the page is going. */
export class Outbox {
  /** Jobs that have started and are in no request yet. `sendStarted` must follow each addition, or they time out here. */
  readonly jobs: SerializedJob[] = [];
  readonly #port: Port;
  readonly #url: string;
  /** Where the URL has been found to lead. */
  #redirect: string | undefined;
  /** Requests under way. Only a flush on exit makes a second one, because that may overtake the first. */
  #requests = 0;
  #failures = 0;
  /** The end of the backoff, and of the server's `Retry-After`. */
  #backoffUntilMonotonic = 0;
  #retryAfterUntilMonotonic = 0;
  /** Learnt from a 413. */
  #mostBytes = Infinity;
  /** A `keepalive` request that is over the quota fails as if the network had. */
  #avoidsKeepalive = false;

  constructor(port: Port, url: string) {
    this.#port = port;
    this.#url = url;
  }

  /** Sends a batch if one is due, and otherwise returns when it will be. */
  visit(queue: UrlQueue, now: number): number {
    if (queue.running || this.#requests) return Infinity;
    const size = batchSize(queue.rules);
    const waitsForMore = queue.waiting < size && !document.hidden && !mayLeaveUnheard();
    const fullAt = waitsForMore ? queue.since + (queue.rules.batch.wait ?? BATCH_WAIT) : now;
    const dueAt = Math.max(fullAt, this.#backoffUntilMonotonic, this.#retryAfterUntilMonotonic);
    if (dueAt > now) return dueAt;
    queue.start(size);
    this.sendStarted(false);
    return Infinity;
  }

  /** This may be the last chance, so only the server's own word holds it back. */
  flushOnExit(queue: UrlQueue, now: number): number {
    if (this.#retryAfterUntilMonotonic > now) return this.#retryAfterUntilMonotonic;
    const size = batchSize(queue.rules);
    for (let left = Math.min(queue.waiting, EXIT_JOBS); left > 0; left -= size) {
      queue.start(size);
      const fits = sizeOf(this.jobs) <= keepaliveRoom();
      this.sendStarted(true);
      if (!fits) break;
    }
    return Infinity;
  }

  networkIsBack(): void {
    this.#failures = this.#backoffUntilMonotonic = 0;
  }

  /** Puts the started jobs into requests. Each job's requirements are checked once more, right before its own. */
  sendStarted(isExit: boolean): void {
    const { jobs } = this;
    if (this.#retryAfterUntilMonotonic > this.#port.now())
      this.#giveBack([], postError(`${this.#url} has asked for a pause`, true));
    jobs.sort((first, second) => first.attempt.order - second.attempt.order);
    while (jobs.length && (isExit || !this.#requests)) {
      const mostBytes = Math.min(this.#mostBytes, isExit ? EXIT_BYTES : Infinity);
      const batch = takeBatch(jobs, batchSize(jobs[0].attempt.rules), mostBytes).filter((job) => {
        const mayGo = job.attempt.confirm();
        if (!mayGo) job.reject(queueError('cancelled'));
        return mayGo;
      });
      if (batch.length) this.#send(batch, isExit);
    }
  }

  async #send(batch: SerializedJob[], isExit: boolean): Promise<void> {
    // With `keepalive` a request outlives the page. Until that goes, half of the quota is left to others.
    const room = isExit ? keepaliveRoom() : keepaliveRoom() - KEEPALIVE_QUOTA / 2;
    const keepalive = sizeOf(batch) <= room && (isExit || !this.#avoidsKeepalive);
    const note: NonNullable<Phase['batch']> = { size: batch.length };
    for (const { attempt } of batch) {
      attempt.noteBatch(note);
      if (this.#port.now() < this.#backoffUntilMonotonic) attempt.excuse();
    }
    this.#requests++;
    const answer = await request(this.#redirect ?? this.#url, batch, keepalive);
    this.#requests--;
    note.status = answer.status;
    this.#avoidsKeepalive = keepalive && !answer.status;
    this.#settle(batch, answer);
    this.sendStarted(false);
    this.#port.wake();
  }

  #settle(batch: SerializedJob[], { outcome, description, status, retryAfter = 0, location, text }: Answer): void {
    const message = `${this.#url} ${description}`;
    if (outcome === 'redirected' && !this.#redirect) {
      this.#port.warn(`post: ${message}`, 'Give the route the final URL');
      this.#redirect = location;
      this.jobs.push(...batch);
    } else if (outcome === 'try-again' || outcome === 'redirected') {
      this.#redirect = undefined;
      const now = this.#port.now();
      this.#backoffUntilMonotonic = now + backoff(batch[0].attempt.rules.retryDelay, this.#failures++);
      this.#retryAfterUntilMonotonic = Math.max(this.#retryAfterUntilMonotonic, now + retryAfter);
      this.#giveBack(batch, postError(message, true, status));
    } else if (outcome === 'too-large' && batch.length > 1) {
      this.#mostBytes = Math.min(this.#mostBytes, sizeOf(batch) / 2);
      this.jobs.push(...batch);
    } else if (outcome === 'accepted') {
      this.#failures = this.#backoffUntilMonotonic = 0;
      for (const { resolve } of batch) resolve({ status });
      text?.then((body) => {
        if (WEB_PAGE.test(body)) this.#port.warn(`post: ${message} with a web page`, 'Check that it is your collector');
      });
    } else {
      const error = postError(`${message}. It must answer 2xx to take a job`, false, status);
      for (const { reject } of batch) reject(error);
    }
  }

  /** Those behind the batch go back in line with it, or they would overtake it. */
  #giveBack(batch: SerializedJob[], error: Error): void {
    for (const { reject } of [...batch, ...this.jobs.splice(0)]) reject(error);
  }
}
