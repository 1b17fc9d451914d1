const QUEUES = ['NextMQ', 'p-queue', 'fastq', 'nextmq 0.1.0'];
export const CONTENDERS = [...QUEUES, 'bare listener'];

const forEach = (names, workload, settings) =>
  Object.fromEntries(names.map((name) => [`${workload} ${name}`, { workload, name, ...settings?.(name) }]));

const ours = (condition, count = 50_000) => ({ workload: 'throughput', name: 'NextMQ', count, condition });

/** The cases whose ratios lie closer to their targets than one sample's noise. They are sampled more often. */
export const CLOSE_CASES = ['throughput NextMQ', 'throughput p-queue', 'gated', 'delayed', 'keys', 'routes'];

export const CASES = {
  // nextmq 0.1.0 would need minutes for 50,000.
  ...forEach(CONTENDERS, 'throughput', (name) => ({ count: name === 'nextmq 0.1.0' ? 300 : 50_000 })),
  ...forEach(CONTENDERS, 'busy'),
  ...forEach(QUEUES, 'waiting'),
  tenfold: ours(undefined, 500_000),
  ...Object.fromEntries(
    ['gated', 'delayed', 'keys', 'routes', 'closedPanel', 'openPanel'].map((name) => [name, ours(name)]),
  ),
  refusedLoaded: { workload: 'refusal', isLoaded: true },
  refusedBlocked: { workload: 'refusal', path: '/blocked' },
  cold: { workload: 'cold', path: '/cold' },
  finished: { workload: 'finished' },
  panel: { workload: 'panel', hasPanel: true },
  noPanel: { workload: 'panel' },
};
