/** The speed benchmark. Prints the figures. With `--write` it also puts them, and the chart, into docs/. */
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { parseArgs } from 'node:util';
import { choose, DOCS, machine, writeSection } from '../report.js';
import { CASES, CLOSE_CASES } from './cases.js';
import { chart } from './chart.js';
import { measure } from './measure.js';
import { MEASURES } from './measures.js';
import { tables } from './tables.js';

const { values } = parseArgs({
  options: { only: { type: 'string' }, rounds: { type: 'string', default: '7' }, write: { type: 'boolean' } },
});
if (!/^[1-9]\d*$/.test(values.rounds)) throw new Error(`--rounds must be a whole number above 0, got ${values.rounds}`);
if (values.only && values.write) throw new Error('--write needs every case: leave out --only');

const groups = choose('--only', values.only, [...new Set(MEASURES.map(({ group }) => group))]);
const measures = MEASURES.filter(({ group }) => groups.includes(group));
const round = values.only
  ? [...new Set(measures.flatMap(({ cases }) => cases))]
  : [Object.keys(CASES), ...Array(4).fill(CLOSE_CASES)].flat();

const { version, figures } = await measure(CASES, round, Number(values.rounds));
const report = `Medians of ${values.rounds} rounds in ${machine(version)}.\n\n${tables(measures, figures)}`;
console.log(report);

if (values.write) {
  writeSection('figures', report);
  writeFileSync(join(DOCS, 'benchmark.svg'), chart(figures));
}
