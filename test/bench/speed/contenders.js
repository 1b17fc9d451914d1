/** Runs in the page. Each contender listens to the same event, and gives each job to `handler`, one at a time. */
import fastq from 'fastq';
import { JobQueue } from 'nextmq-0.1';
import PQueue from 'p-queue';

const listen = (take) => addEventListener('nextmq', ({ detail }) => take(detail));

export const contenders = {
  NextMQ: async (handler) => {
    await new Promise((onload) => {
      document.head.append(Object.assign(document.createElement('script'), { src: '/nextmq/nextmq.js', onload }));
    });
    const load = async () => ({ default: handler });
    nextmq.configure({ handlers: { '*': { load } }, maxPending: 1e6 });
    await nextmq.ready();
  },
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
