import { CONTENDERS } from './cases.js';
import { LATENCY } from './measure.js';

export const format = (value, digits = 1) =>
  value.toLocaleString('en', { minimumFractionDigits: digits, maximumFractionDigits: digits });

const table = (...rows) =>
  [rows[0], rows[0].map(() => '---'), ...rows.slice(1)].map((cells) => `| ${cells.join(' | ')} |`).join('\n');

const CONDITIONS = {
  tenfold: 'at ten times the count',
  gated: 'behind 50,000 gated jobs',
  delayed: 'behind 50,000 delayed jobs',
  keys: 'with a dedupe key on each',
  routes: 'with 200 routes',
};

function peersTable(figures) {
  const row = (name) => {
    const { gap, total } = figures[`busy ${name}`];
    const bytes = figures[`waiting ${name}`]?.bytes;
    return [
      name,
      format(figures[`throughput ${name}`].perJob),
      format(gap, 0),
      format(total, 0),
      bytes ? format(bytes, 0) : '–',
    ];
  };
  return table(
    ['', 'µs per no-op job', '500 × 1 ms: longest frame gap, ms', 'the same: total, ms', 'Bytes per waiting job'],
    ...CONTENDERS.map(row),
  );
}

function targetsTable(figures) {
  const row = (measure, value, limit, unit, digits = 2) => [
    measure,
    `${format(value, digits)} ${unit}`,
    `${format(limit, digits)} ${unit}`,
    value <= limit ? 'met' : '**missed**',
  ];
  const ratio = (workload, figure, peer) =>
    figures[`${workload} NextMQ`][figure] / figures[`${workload} ${peer}`][figure];
  const plain = figures['throughput NextMQ'].perJob;
  return table(
    ['Measure', 'Result', 'Target, at most', ''],
    row('50,000 no-op jobs, against p-queue', ratio('throughput', 'perJob', 'p-queue'), 1, '×'),
    row('the same against fastq (a further aim)', ratio('throughput', 'perJob', 'fastq'), 1, '×'),
    row('500 jobs of 1 ms: longest frame gap', figures['busy NextMQ'].gap, 50, 'ms', 0),
    row('the same: total time, against p-queue', ratio('busy', 'total', 'p-queue'), 1.15, '×'),
    ...Object.entries(CONDITIONS).map(([name, words]) =>
      row(`Cost per job ${words}, against the plain case`, figures[name].perJob / plain, 1.3, '×'),
    ),
    row(`Six cold handlers on a ${LATENCY} ms link`, Math.round(figures.cold.total / LATENCY), 1, 'round trip', 0),
    row('Heap growth from 100,000 to 1,000,000 finished jobs', figures.finished.growth / 1e6, 1, 'MB'),
    row('Heap per waiting job, against p-queue', ratio('waiting', 'bytes', 'p-queue'), 1, '×'),
    row('DevTools, 10,000 jobs: longest frame gap while scrolling', figures.panel.gap, 50, 'ms', 0),
    row('DevTools, 10,000 jobs: time until a new job shows', figures.panel.lag, 250, 'ms', 0),
  );
}

function othersTable(figures) {
  const against = (name, base) => `${format(figures[name].perJob / figures[base].perJob, 2)} ×`;
  return table(
    ['Also measured', 'Result'],
    ['Six cold handlers, from the runtime’s arrival', `${format(figures.cold.total, 0)} ms`],
    [
      'A refused job with the runtime blocked, against the bare listener',
      against('refusedBlocked', 'throughput bare listener'),
    ],
    [
      'A refused job with the runtime loaded, against the bare listener',
      against('refusedLoaded', 'throughput bare listener'),
    ],
    ['Cost per job with DevTools closed, against the plain case', against('closedPanel', 'throughput NextMQ')],
    ['Cost per job with DevTools open, against the plain case', against('openPanel', 'throughput NextMQ')],
    ['Rows that DevTools draws of 10,000', figures.panel.rows],
    ['Longest frame gap on the same page without DevTools', `${format(figures.noPanel.gap, 0)} ms`],
  );
}

export const tables = (figures) => [peersTable, targetsTable, othersTable].map((make) => make(figures)).join('\n\n');
