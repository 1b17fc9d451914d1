/** Drives a queue while keeping its own account of what was asked. Whatever breaks a rule is noted in `violations`. */
import { advance, earlyPage, settle } from './page.js';

export const TYPES = ['plain', 'lazy', 'wide', 'flaky', 'orphan'];
export const REQUIREMENTS = ['consent', 'signed-in'];

const laneOf = (type) => (type === 'wide' ? 'wide' : 'default');
const CONCURRENCY = { default: 1, wide: 2 };

const BEHAVIOURS = {
  returns: () => 'done',
  throws: () => Promise.reject(new Error('on purpose')),
  slow: () => new Promise((resolve) => setTimeout(resolve, 700)),
  hangs: () => new Promise(() => {}),
};

export async function startModel() {
  const page = await earlyPage({ lanes: { wide: { concurrency: 2 } } });
  const { mq } = page;
  const violations = [];
  const jobs = new Map();
  const met = new Set();
  let queue;
  let isPaused = false;
  let failuresLeft = 0;
  let epoch = 0;

  const check = (holds, rule, job) => holds || violations.push(`${rule}: job ${job.number}`);
  const needs = (job) => [...job.requirements, ...(job.type === 'lazy' ? ['consent'] : [])];
  const isDue = (job) => needs(job).every((key) => met.has(key)) && Date.now() >= job.createdAt + job.delay;
  const inLane = (job, status) =>
    [...jobs.values()].filter((other) => laneOf(other.type) === laneOf(job.type) && other.status === status);
  const goesFirst = (first, second) => (second.priority - first.priority || first.number - second.number) < 0;

  function handler({ id }, { attempt }) {
    const job = jobs.get(id);
    check(isDue(job), 'started with a requirement unmet or before its delay', job);
    check(!isPaused, 'started while paused', job);
    check(!job.mustNotStart, `started although ${job.mustNotStart}`, job);
    check(attempt === ++job.attempts && attempt <= (job.type === 'flaky' ? 2 : 1), 'wrong attempt', job);
    check(attempt > 1 || Date.now() < job.createdAt + (job.expiresIn ?? Infinity), 'started after expiry', job);
    check(inLane(job, 'processing').length <= CONCURRENCY[laneOf(job.type)], 'lane overfull', job);
    const rivals = inLane(job, 'pending').filter(
      (other) => !other.attempts && !['lazy', 'orphan'].includes(other.type),
    );
    check(!rivals.some((other) => isDue(other) && goesFirst(other, job)), 'overtook a ready job', job);
    return BEHAVIOURS[job.behaviour]();
  }

  async function load() {
    if (!met.has('consent') && !failuresLeft && !load.hasFailed) violations.push('downloaded before consent');
    if (failuresLeft === 0) return { default: handler };
    failuresLeft--;
    load.hasFailed = true;
    throw new Error('503');
  }

  mq.configure({
    handlers: {
      '*': { timeout: 2000 },
      lazy: { load, requirements: 'consent' },
      wide: { lane: 'wide' },
      flaky: { retries: 1, retryDelay: 400 },
    },
  });
  for (const type of ['plain', 'wide', 'flaky']) mq.on(type, handler);
  mq.subscribe(({ job: { id }, status, finishedAt }) => {
    const job = jobs.get(id);
    if (!job) return;
    check(!job.finishedAt, 'changed after its end', job);
    Object.assign(job, { status, finishedAt });
  });

  const isBlockedBy = (earlier) =>
    earlier.epoch === epoch &&
    ((earlier.status === 'processing' && earlier.dedupeTtl !== 0) ||
      (earlier.status === 'completed' && earlier.finishedAt + (earlier.dedupeTtl ?? Infinity) > Date.now()));

  const actions = {
    dispatch({ type, behaviour, ...options }) {
      const sameKey = [...jobs.values()].filter((other) => options.dedupeKey && other.dedupeKey === options.dedupeKey);
      const job = {
        type,
        behaviour,
        ...options,
        number: jobs.size,
        epoch,
        createdAt: Date.now(),
        status: 'pending',
        attempts: 0,
      };
      const isBlocked = sameKey.some(isBlockedBy);
      if (!isBlocked) for (const other of sameKey) other.mustNotStart ||= 'replaced';
      const id = mq.enqueue(type, null, options);
      check((id === null) === isBlocked, isBlocked ? 'taken with a blocked key' : 'refused', job);
      if (id === null) return;
      jobs.set(id, job);
      const noteSettled = () => Object.assign(job, { isSettled: true });
      mq.result(id).then(noteSettled, noteSettled);
    },
    set([key, isMet]) {
      met[isMet ? 'add' : 'delete'](key);
      mq.setRequirement(key, isMet);
    },
    cancel(index) {
      const [id, job] = [...jobs][index % jobs.size] ?? [];
      if (job) job.mustNotStart = 'cancelled';
      mq.cancel(id);
    },
    reset() {
      epoch++;
      for (const job of jobs.values()) job.mustNotStart = 'reset';
      mq.reset();
    },
    pause(shouldPause) {
      isPaused = !!queue && shouldPause;
      queue?.[isPaused ? 'pause' : 'resume']();
    },
    breakDownloads(count) {
      failuresLeft = count;
    },
    async arrive() {
      queue = await page.arrive();
    },
    async advance(ms) {
      await advance(ms);
      await checkReasons();
    },
  };

  /** Every job that waits gives a reason, and each reason is true. */
  async function checkReasons() {
    await settle();
    for (const [id, job] of jobs) {
      if (job.status !== 'pending' || job.mustNotStart) continue;
      const truths = {
        runtime: !queue,
        delay: Date.now() < job.createdAt + job.delay,
        retry: job.attempts > 0,
        handler: ['lazy', 'orphan'].includes(job.type),
        paused: isPaused,
        slot: inLane(job, 'processing').length === CONCURRENCY[laneOf(job.type)],
        ...Object.fromEntries(needs(job).map((key) => [`requirement:${key}`, !met.has(key)])),
      };
      const { waitingFor } = mq.getJobStatus(id);
      check(waitingFor.length && waitingFor.every((reason) => truths[reason]), `waits for [${waitingFor}]`, job);
    }
  }

  /** Lifts every hold. Then each job must have ended, and its result must have settled. */
  async function finish() {
    await actions.advance(0);
    await actions.arrive();
    actions.pause(false);
    for (const key of REQUIREMENTS) actions.set([key, true]);
    await actions.advance(600_000);
    for (const job of jobs.values()) {
      check(job.finishedAt && job.isSettled, 'never ended', job);
      const mayBeSpared = job.mustNotStart || job.expiresIn || ['lazy', 'orphan'].includes(job.type);
      check(job.attempts || mayBeSpared, 'lost', job);
    }
    return violations;
  }

  return { actions, finish };
}
