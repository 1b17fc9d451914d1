import { gunzipSync } from 'node:zlib';

/** The number of an event that the collector chokes on. It is in no tally. */
export const POISON = -1;

const isGzip = (bytes) => bytes[0] === 0x1f && bytes[1] === 0x8b;

/** A body is JSON, gzipped JSON, or a form whose `data` is JSON in base64. */
function parse(bytes) {
  const text = String(isGzip(bytes) ? gunzipSync(bytes) : bytes);
  if (!text.startsWith('data=')) return JSON.parse(text);
  return JSON.parse(String(Buffer.from(new URLSearchParams(text).get('data'), 'base64')));
}

/** Takes one contender's requests during one visit, and keeps the events that it has accepted. */
export class Collector {
  /** When the first event was accepted. */
  firstAt;
  #eventsIn;
  #idsByNumber = new Map();
  #outage;
  #poisonStatus;
  #requests = 0;

  constructor(eventsIn) {
    this.#eventsIn = eventsIn;
  }

  /** Answers with this status for so long, counted from the next request that holds an event of the scenario. */
  refuse(status, duration) {
    this.#outage = { status, duration };
  }

  recover() {
    this.#outage = undefined;
  }

  /** From now on, answers with this status to each request that holds the poison event. */
  choke(status) {
    this.#poisonStatus = status;
  }

  /** Returns the answer to a request's body. */
  receive(bytes) {
    const all = this.#eventsIn(parse(bytes));
    // An SDK's own events, such as page views, have no number.
    const events = all.filter(({ number }) => number !== undefined);
    if (events.length) this.#requests++;
    if (events.length && this.#outage) this.#outage.endsAt ??= performance.now() + this.#outage.duration;

    const left = this.#outage?.endsAt ? this.#outage.endsAt - performance.now() : 0;
    if (left > 0) return refusal(this.#outage.status, left, all);
    const poisonAt = all.findIndex(({ number }) => number === POISON);
    if (poisonAt >= 0) return choking(this.#poisonStatus, poisonAt);
    if (events.length) this.firstAt ??= performance.now();
    for (const { id, number } of events) this.#idsByNumber.set(number, [...(this.#idsByNumber.get(number) ?? []), id]);
    return { status: 200, body: { code: 200 } };
  }

  /** What became of the events numbered from 0 to below `sent`. `renamed` ones came again under another id. */
  tally(sent) {
    const arrivals = Array.from({ length: sent }, (_, number) => this.#idsByNumber.get(number) ?? []);
    const count = (test) => arrivals.filter(test).length;
    return {
      delivered: count((ids) => ids.length > 0),
      lost: count((ids) => ids.length === 0),
      doubled: count((ids) => ids.length > 1),
      renamed: count((ids) => ids.length > 1 && ids.some((id) => !id || id !== ids[0])),
      requests: this.#requests,
    };
  }
}

/** Amplitude reads the status from the body, and there too which events a 429 holds back. */
function refusal(status, left, events) {
  if (status === 302) return { status, headers: { location: '/maintenance' }, body: { code: status } };
  if (status !== 429) return { status, body: { code: status } };
  return {
    status,
    headers: { 'retry-after': Math.ceil(left / 1000) },
    body: { code: status, throttled_events: [...events.keys()] },
  };
}

/** Amplitude's own server names the event that it finds invalid, and its SDK then drops that one alone. */
function choking(status, index) {
  const details = status === 400 ? { events_with_invalid_fields: { event_properties: [index] } } : {};
  return { status, body: { code: status, ...details } };
}
