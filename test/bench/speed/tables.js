import { format, table, verdict } from '../report.js';
import { CONTENDERS } from './cases.js';

const COLUMNS = [
  ['µs per no-op job, cold', 'cold', 'perJob', 1],
  ['µs per no-op job, warm', 'warm', 'perJob', 1],
  ['500 × 1 ms: longest frame gap, ms', 'busy', 'gap', 0],
  ['500 × 1 ms: total, ms', 'busy', 'total', 0],
  ['Bytes per waiting job', 'waiting', 'bytes', 0],
];

function peersTable(figures) {
  const columns = COLUMNS.filter(([, group]) => figures[`${group} NextMQ`]);
  const names = CONTENDERS.filter((name) => columns.some(([, group]) => figures[`${group} ${name}`]));
  const cell = (name, [, group, figure, digits]) => {
    const measured = figures[`${group} ${name}`];
    return measured ? format(measured[figure], digits) : '–';
  };
  const rows = names.map((name) => [name, ...columns.map((column) => cell(name, column))]);
  return [['', ...columns.map(([title]) => title)], rows];
}

/** The tables for these measures, as Markdown. One that would have no row is left out. */
export function tables(measures, measured) {
  const [targets, others] = [[], []];
  for (const { label, cases, value, unit, digits = 0, limit } of measures) {
    const results = measured.map(({ figures }) => value(...cases.map((name) => figures[name])));
    const show = (number) => `${format(number, digits)} ${unit}`.trim();
    const row = [label, ...results.map(show)];
    if (limit === undefined) others.push(row);
    else targets.push([...row, show(limit), verdict(results[0] <= limit)]);
  }
  const columns = measured.map(({ label }) => (label ? `In ${label}` : 'Result'));
  return [
    peersTable(measured[0].figures),
    [['Measure', ...columns, 'Target, at most', ''], targets],
    [['Also measured', ...columns], others],
  ]
    .filter(([, rows]) => rows.length)
    .map(([head, rows]) => table(head, rows))
    .join('\n\n');
}
