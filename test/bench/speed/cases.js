import { FIRST_JOBS } from './first-job.js';

const QUEUES = ['NextMQ', 'p-queue', 'fastq', 'nextmq 0.1.0'];
export const CONTENDERS = [...QUEUES, 'bare listener'];

// nextmq 0.1.0 would need minutes for 50,000.
const countFor = (name) => (name === 'nextmq 0.1.0' ? 300 : 50_000);

const forEach = (names, group, settings) =>
  Object.fromEntries(names.map((name) => [`${group} ${name}`, { workload: group, name, ...settings?.(name) }]));

const ours = (condition, count = 50_000) => ({ workload: 'warm', name: 'NextMQ', count, condition });

export const CASES = {
  ...forEach(CONTENDERS, 'warm', (name) => ({ count: countFor(name) })),
  ...forEach(['NextMQ', 'p-queue', 'fastq'], 'cold', (name) => ({ count: countFor(name) })),
  ...forEach(['NextMQ', 'p-queue'], 'async', () => ({ count: 50_000 })),
  ...forEach(CONTENDERS, 'busy'),
  ...forEach(QUEUES, 'waiting'),
  tenfold: ours(undefined, 500_000),
  ...Object.fromEntries(
    ['gated', 'delayed', 'keys', 'routes', 'closedPanel', 'openPanel'].map((name) => [name, ours(name)]),
  ),
  refusedLoaded: { workload: 'refusal', isLoaded: true },
  refusedBlocked: { workload: 'refusal', path: '/blocked' },
  downloads: { workload: 'downloads', path: '/downloads' },
  ...Object.fromEntries(
    Object.keys(FIRST_JOBS).map((name) => [`first ${name}`, { workload: 'firstJob', path: `/first/${name}` }]),
  ),
  finished: { workload: 'finished' },
  panel: { workload: 'panel', hasPanel: true },
  noPanel: { workload: 'panel' },
};

/** The cases whose ratios lie closer to their targets than one sample's noise. They are sampled more often. */
export const CLOSE_CASES = [
  'cold NextMQ',
  'cold p-queue',
  'async NextMQ',
  'async p-queue',
  'warm NextMQ',
  'warm p-queue',
  'gated',
  'delayed',
  'keys',
  'routes',
];
