import { queueError } from '../support/messages.js';
import type { Phase, Port } from '../types/port.js';
import type { Answer } from './answer.js';
import { KEEPALIVE_QUOTA, keepaliveRoom, request } from './request.js';
import { shapeRequest } from './request-shape.js';
import type { SerializedJob } from './serialized-job.js';

/** What is left of a URL without its scheme, `www.` and trailing slash. */
const essenceOf = (url: string): string => url.replace(/^https?:\/\/(www\.)?/, '').replace(/\/(?=\?|$)/, '');

const originOf = (url: string): string => new URL(url).origin;

/** Takes out the jobs that have ended or lost a requirement. This is the last check before their request. */
function dropUnconfirmed(batch: SerializedJob[]): void {
  for (const job of batch.splice(0)) {
    if (job.attempt.confirm()) batch.push(job);
    else job.reject(queueError('cancelled'));
  }
}

/** Posts batches to one route's URL, and to where that redirects. */
export class Endpoint {
  readonly #port: Port;
  readonly #url: string;
  /** The same address in another spelling, to which the URL redirects. */
  #movedTo: string | undefined;
  /** A `keepalive` request that is over the quota fails as if the network had. */
  #avoidsKeepalive = false;

  constructor(port: Port, url: string) {
    this.#port = port;
    this.#url = url;
  }

  /** The first request is made before this returns. Jobs that may no longer be sent are taken out of `batch`. */
  async post(batch: SerializedJob[], isExit: boolean): Promise<Answer> {
    const url = this.#movedTo ?? this.#url;
    let answer = await this.#request(url, batch, isExit, true);
    // A request with the site's headers does not follow a redirect, so only one without them shows where that leads.
    if (answer.outcome === 'redirected' && !answer.location) answer = await this.#request(url, batch, isExit, false);
    if (answer.outcome === 'redirected') return this.#follow(answer, batch, isExit);
    if (answer.outcome === 'try-again' || answer.outcome === 'denied') this.#movedTo = undefined;
    return answer;
  }

  /** It may lead to a maintenance or sign-in page, so whatever else than a plain 2xx comes from there is retried. */
  async #follow({ location = '', description }: Answer, batch: SerializedJob[], isExit: boolean): Promise<Answer> {
    this.#port.warn(`post: ${this.#url} ${description}`, 'If it has moved, give the route the final URL');
    this.#movedTo = essenceOf(location) === essenceOf(this.#url) ? location : undefined;
    const answer = await this.#request(location, batch, isExit, true);
    const isTaken = answer.outcome === 'accepted' && !(await answer.isWebPage);
    const isTooLarge = answer.status === 413 && batch.length > 1;
    return isTaken || isTooLarge ? answer : { ...answer, outcome: 'try-again', description };
  }

  async #request(url: string, batch: SerializedJob[], isExit: boolean, mayHaveHeaders: boolean): Promise<Answer> {
    dropUnconfirmed(batch);
    if (!batch.length) return { outcome: 'called-off', description: '' };
    const shape = shapeRequest(batch);
    if (typeof shape === 'string') {
      const description = `was not asked: its ${shape} threw, or gave what fetch cannot send`;
      this.#port.warn(`post: ${this.#url} ${description}`, 'Return it at once, without a promise');
      return { outcome: 'try-again', description };
    }
    const { credentials, contentHeaders, siteHeaders, body, bytes } = shape;
    const isOwnOrigin = url === this.#url || originOf(url) === originOf(this.#url);
    const hasHeaders = mayHaveHeaders && isOwnOrigin && Object.keys(siteHeaders).length > 0;
    const keepalive = this.#mayKeepAlive(batch, bytes, isExit);
    const init: RequestInit = { headers: contentHeaders, body, keepalive };
    if (credentials) init.credentials = credentials;
    // The browser would take them along to any origin that asks for them.
    if (hasHeaders) Object.assign(init, { headers: { ...contentHeaders, ...siteHeaders }, redirect: 'manual' });

    const note: NonNullable<Phase['batch']> = { size: batch.length };
    for (const { attempt } of batch) attempt.noteBatch(note);
    const answer = await request(url, init, bytes, batch);
    note.status = answer.status;
    this.#avoidsKeepalive = keepalive && answer.outcome === 'try-again' && !answer.status;
    return answer;
  }

  /** With `keepalive` a request outlives the page. Until that goes, stored jobs leave half of the quota to others. */
  #mayKeepAlive(batch: SerializedJob[], bytes: number, isExit: boolean): boolean {
    if (isExit) return bytes <= keepaliveRoom();
    const isStored = batch.every(({ attempt }) => this.#port.stored?.has(attempt.job.id));
    return !this.#avoidsKeepalive && bytes <= keepaliveRoom() - (isStored ? KEEPALIVE_QUOTA / 2 : 0);
  }
}
