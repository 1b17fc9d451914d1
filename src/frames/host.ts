import { quote, warnOnce } from '../runtime/errors.js';
import { toRecord } from '../runtime/fields.js';
import { getOrCreate } from '../runtime/maps.js';
import { match } from '../runtime/patterns.js';
import { JOB_FIELDS, readJob } from '../runtime/read-job.js';
import type { Job } from '../types/job.js';
import type { Port } from '../types/link.js';
import { readAllowList } from './allow-list.js';
import type { Hello, Update } from './protocol.js';
import { report } from './report.js';

const MOST_UNFINISHED = 1000;
/** An origin's faults past this many are still answered, but no longer logged or listed. */
const MOST_FAULTS = 20;

/** Counted by origin, so that more frames buy no more room. */
interface Sender {
  _unfinished: number;
  _faults: number;
}

/** Lets the frames of listed origins send jobs. Everything that they send is untrusted. */
export default (port: Port): void => {
  const idPrefix = Math.random().toString(36).slice(2);
  const senders = new Map<string, Sender>();
  const jobs = new Map<string, [channel: MessagePort, frameId: string, sender: Sender]>();
  let allowed = readAllowList(port.frames);
  let count = 0;

  const receive = (origin: string, channel: MessagePort, message: unknown): void => {
    const patterns = allowed.get(origin);
    if (!patterns || !Array.isArray(message) || typeof message[0] !== 'string') return;
    const [frameId, detail, age] = message;
    const sender = getOrCreate(senders, origin, () => ({ _unfinished: 0, _faults: 0 }));
    const refuse = (code: string): void =>
      channel.postMessage({ id: frameId, status: 'failed', code } satisfies Update);

    if (sender._unfinished >= MOST_UNFINISHED) {
      warnOnce(`queue-full: ${origin} has ${MOST_UNFINISHED} unfinished jobs`);
      refuse('queue-full');
      return;
    }
    const input = toRecord(detail) || {};
    const known = Object.fromEntries(Object.keys(JOB_FIELDS).map((name) => [name, input[name]]));
    const unknown = Object.keys(input).find((name) => !Object.hasOwn(known, name));
    if (unknown && ++sender._faults <= MOST_FAULTS) warnOnce(`job from ${origin}: unknown field ${quote(unknown)}`);

    const job = {} as Job;
    const isInvalid = readJob(known, job);
    const isForbidden = !isInvalid && !patterns.some((pattern) => match(pattern, job.type));
    if ((isInvalid || isForbidden) && ++sender._faults > MOST_FAULTS) {
      refuse(isInvalid ? 'invalid-job' : 'forbidden');
      return;
    }
    if (isForbidden) warnOnce(`frames: ${quote(job.type)} is not listed for ${origin}`);
    if ((job.priority as number) > 0) known.priority = 0;

    const id = idPrefix + ++count;
    const createdAt = Date.now() - (Number.isFinite(age) && age > 0 ? Math.min(age, 1e9) : 0);
    jobs.set(id, [channel, frameId, sender]);
    sender._unfinished++;
    port.push(
      known,
      { id, createdAt, pageUrl: location.href, origin },
      undefined,
      isForbidden ? { refusal: 'forbidden' } : {},
    );
  };

  port.watchers.add((change) => {
    if (change === 'settings') allowed = readAllowList(port.frames);
  });

  port.subscribe(
    [
      (state) => {
        const entry = jobs.get(state.job.id);
        if (!entry) return;
        const [channel, frameId, sender] = entry;
        if (state.finishedAt) {
          jobs.delete(state.job.id);
          sender._unfinished--;
        }
        report(channel, frameId, state);
      },
    ],
    true,
  );

  addEventListener('message', ({ data, origin, ports: [channel] }: MessageEvent<Partial<Hello> | null>) => {
    if (data?.nextmq === 1 && data.eventName === port.name && channel && allowed.has(origin)) {
      channel.onmessage = (event) => receive(origin, channel, event.data);
      channel.postMessage(null);
    }
  });
};
