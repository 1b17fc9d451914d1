/** Runs in the page. Each contender listens to the same event, and gives each job to `handler`, one at a time. */
import fastq from 'fastq';
import { JobQueue } from 'nextmq-0.1';
import PQueue from 'p-queue';

const listen = (take) => addEventListener('nextmq', ({ detail }) => take(detail));

async function startNextMQ(addHandler) {
  await new Promise((onload) => {
    document.head.append(Object.assign(document.createElement('script'), { src: '/nextmq/nextmq.js', onload }));
  });
  nextmq.configure({ maxPending: 1e6 });
  addHandler();
  await nextmq.ready();
}

export const contenders = {
  NextMQ: (handler) =>
    startNextMQ(() => nextmq.configure({ handlers: { '*': { load: async () => ({ default: handler }) } } })),
  'p-queue': (handler) => {
    const queue = new PQueue({ concurrency: 1 });
    listen((job) => queue.add(() => handler(job)));
  },
  fastq: (handler) => {
    const queue = fastq.promise(async (job) => handler(job), 1);
    listen((job) => queue.push(job));
  },
  'nextmq 0.1.0': (handler) => {
    const queue = new JobQueue();
    queue.setProcessor(async (job) => handler(job));
    listen((job) => queue.enqueue(job.type, job.payload));
  },
  'bare listener': listen,
};

/** The same with a handler that returns a promise, which NextMQ gets through `on()`. */
export const asyncContenders = {
  NextMQ: (handler) => startNextMQ(() => nextmq.on('job', async (job) => handler(job))),
  'p-queue': (handler) => contenders['p-queue'](async (job) => handler(job)),
};
