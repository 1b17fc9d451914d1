import { backoff } from '../support/clock.js';
import { queueError } from '../support/messages.js';
import type { Phase, Port, Rules, UrlQueue } from '../types/port.js';
import { type Letter, postError, sizeOf, takeBatch } from './letter.js';
import { type Answer, KEEPALIVE_QUOTA, keepaliveRoom, request } from './request.js';
import { mayLeaveUnheard } from './unheard-exit.js';

const BATCH_SIZE = 100;
const BATCH_WAIT = 1000;
/** A rush goes in pieces, so that some still fit when the page's own beacons have used part of the quota. */
const RUSH_BYTES = 16_000;
/** More jobs than fit in the quota, however small they are. */
const RUSH_JOBS = 700;

/** Many servers answer any unknown path with their app. */
const WEB_PAGE = /^\s*<(!doctype )?html/i;

const batchSize = ({ batch }: Rules): number => Math.floor(batch.size ?? BATCH_SIZE);

/** Sends the jobs of one URL: one request at a time, which keeps them in order, unless the page is going. */
export class Outbox {
  /** Jobs that have started and are in no request yet. */
  readonly letters: Letter[] = [];
  readonly #port: Port;
  readonly #url: string;
  /** Where the URL has been found to lead. */
  #redirect: string | undefined;
  #requests = 0;
  #failures = 0;
  /** The end of the backoff, and of the server's `Retry-After`. */
  #restUntil = 0;
  #heldUntil = 0;
  /** Learnt from a 413. */
  #mostBytes = Infinity;
  /** A `keepalive` request that is over the quota fails as if the network had. */
  #avoidsKeepalive = false;

  constructor(port: Port, url: string) {
    this.#port = port;
    this.#url = url;
  }

  /** Sends a batch if one is due, and otherwise returns when it will be. */
  visit(line: UrlQueue, now: number): number {
    if (line.running || this.#requests) return Infinity;
    const size = batchSize(line.rules);
    const waitsForMore = line.waiting < size && !document.hidden && !mayLeaveUnheard();
    const fullAt = waitsForMore ? line.since + (line.rules.batch.wait ?? BATCH_WAIT) : now;
    const dueAt = Math.max(fullAt, this.#restUntil, this.#heldUntil);
    if (dueAt > now) return dueAt;
    line.start(size);
    this.pump(false);
    return Infinity;
  }

  /** This may be the last chance, so only the server's own word holds it back. */
  rush(line: UrlQueue, now: number): number {
    if (this.#heldUntil > now) return this.#heldUntil;
    const size = batchSize(line.rules);
    for (let left = Math.min(line.waiting, RUSH_JOBS); left > 0; left -= size) {
      line.start(size);
      const fits = sizeOf(this.letters) <= keepaliveRoom();
      this.pump(true);
      if (!fits) break;
    }
    return Infinity;
  }

  networkIsBack(): void {
    this.#failures = this.#restUntil = 0;
  }

  /** Puts the letters into requests. Each job's requirements are checked once more, right before its own. */
  pump(isRush: boolean): void {
    const { letters } = this;
    if (this.#heldUntil > this.#port.now()) this.#giveBack([], postError(`${this.#url} has asked for a pause`, true));
    letters.sort((first, second) => first.parcel.order - second.parcel.order);
    while (letters.length && (isRush || !this.#requests)) {
      const mostBytes = Math.min(this.#mostBytes, isRush ? RUSH_BYTES : Infinity);
      const batch = takeBatch(letters, batchSize(letters[0].parcel.rules), mostBytes).filter((letter) => {
        const mayGo = letter.parcel.confirm();
        if (!mayGo) letter.reject(queueError('cancelled'));
        return mayGo;
      });
      if (batch.length) this.#send(batch, isRush);
    }
  }

  async #send(batch: Letter[], isRush: boolean): Promise<void> {
    // With `keepalive` a request outlives the page. Until that goes, half of the quota is left to others.
    const room = isRush ? keepaliveRoom() : keepaliveRoom() - KEEPALIVE_QUOTA / 2;
    const keepalive = sizeOf(batch) <= room && (isRush || !this.#avoidsKeepalive);
    const note: NonNullable<Phase['batch']> = { size: batch.length };
    for (const { parcel } of batch) {
      parcel.noteBatch(note);
      if (this.#port.now() < this.#restUntil) parcel.excuse();
    }
    this.#requests++;
    const answer = await request(this.#redirect ?? this.#url, batch, keepalive);
    this.#requests--;
    note.status = answer.status;
    this.#avoidsKeepalive = keepalive && !answer.status;
    this.#settle(batch, answer);
    this.pump(false);
    this.#port.wake();
  }

  #settle(batch: Letter[], { outcome, description, status, retryAfter = 0, location, text }: Answer): void {
    const message = `${this.#url} ${description}`;
    if (outcome === 'redirected' && !this.#redirect) {
      this.#port.warn(`post: ${message}`, 'Give the route the final URL');
      this.#redirect = location;
      this.letters.push(...batch);
    } else if (outcome === 'try-again' || outcome === 'redirected') {
      this.#redirect = undefined;
      const now = this.#port.now();
      this.#restUntil = now + backoff(batch[0].parcel.rules.retryDelay, this.#failures++);
      this.#heldUntil = Math.max(this.#heldUntil, now + retryAfter);
      this.#giveBack(batch, postError(message, true, status));
    } else if (outcome === 'too-large' && batch.length > 1) {
      this.#mostBytes = Math.min(this.#mostBytes, sizeOf(batch) / 2);
      this.letters.push(...batch);
    } else if (outcome === 'accepted') {
      this.#failures = this.#restUntil = 0;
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
  #giveBack(batch: Letter[], error: Error): void {
    for (const { reject } of [...batch, ...this.letters.splice(0)]) reject(error);
  }
}
