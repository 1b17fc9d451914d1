/** One request, and what its answer means. */
import { wallClock } from '../support/wall-clock.js';
import { type SerializedJob, sizeOf } from './serialized-job.js';

/** Browsers allow a page 64 kB of `keepalive` bodies at a time. */
export const KEEPALIVE_QUOTA = 64_000;

/** The bodies under way with `keepalive`. Each request gives back what it took, or later ones go without. */
let keepaliveBytes = 0;

export const keepaliveRoom = (): number => KEEPALIVE_QUOTA - keepaliveBytes;

export interface Answer {
  outcome: 'accepted' | 'redirected' | 'too-large' | 'rejected' | 'try-again' | 'called-off';
  /** For a message. */
  description: string;
  status?: number;
  /** The answer's body, when that has come. */
  text?: Promise<string>;
  /** Where a redirect has led. */
  location?: string;
  /** Milliseconds. */
  retryAfter?: number;
}

/** `Retry-After` is seconds or a date. A date is compared with the server's own, because the visitor's may be wrong. */
function readRetryAfter(headers: Headers): number {
  const value = headers.get('retry-after') ?? '';
  const serverNow = Date.parse(headers.get('date') ?? '') || wallClock();
  return (/^[\d.]+$/.test(value) ? +value * 1000 : Date.parse(value) - serverNow) || 0;
}

function readAnswer({ ok, status, redirected, url, headers }: Response): Answer {
  const description = `answered ${status}`;
  if (redirected) {
    // Most redirects turn the request into a GET without the jobs, and nothing tells them from the others.
    const isPage = ok && headers.get('content-type')?.includes('html');
    return { outcome: isPage ? 'try-again' : 'redirected', description: `redirects to ${url}`, status, location: url };
  }
  if (ok) return { outcome: 'accepted', description, status };
  if (status === 408 || status === 429 || status >= 500) {
    return { outcome: 'try-again', description, status, retryAfter: readRetryAfter(headers) };
  }
  return { outcome: status === 413 ? 'too-large' : 'rejected', description, status };
}

/** Aborted once every job in the request has been cancelled or has timed out. */
function signalOf(jobs: SerializedJob[]): AbortSignal {
  const controller = new AbortController();
  let left = jobs.length;
  for (const { attempt } of jobs) {
    attempt.signal.addEventListener('abort', () => {
      if (--left === 0) controller.abort(attempt.signal.reason);
    });
  }
  return controller.signal;
}

/** Never rejects. */
export async function request(url: string, jobs: SerializedJob[], keepalive: boolean): Promise<Answer> {
  const signal = signalOf(jobs);
  const reserved = keepalive ? sizeOf(jobs) : 0;
  keepaliveBytes += reserved;
  try {
    const body = `[${jobs.map(({ text }) => text).join()}]`;
    const headers = { 'content-type': 'application/json' };
    const response = await fetch(url, { method: 'POST', headers, body, keepalive, signal });
    // A request counts against the quota until its answer has been read.
    return { ...readAnswer(response), text: response.text().catch(() => '') };
  } catch {
    const isCalledOff = signal.aborted && signal.reason?.code !== 'timeout';
    return { outcome: isCalledOff ? 'called-off' : 'try-again', description: 'could not be reached' };
  } finally {
    keepaliveBytes -= reserved;
  }
}
