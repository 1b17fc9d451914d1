/** Prints the figures. With `--write` it also puts them, and the chart, into docs/. */
import { readFileSync, writeFileSync } from 'node:fs';
import { cpus } from 'node:os';
import { parseArgs } from 'node:util';
import { CASES, CLOSE_CASES } from './cases.js';
import { chart } from './chart.js';
import { measure } from './measure.js';
import { tables } from './tables.js';

const { values } = parseArgs({ options: { rounds: { type: 'string', default: '7' }, write: { type: 'boolean' } } });
if (!/^[1-9]\d*$/.test(values.rounds)) throw new Error(`--rounds must be a whole number above 0, got ${values.rounds}`);

const round = [Object.keys(CASES), ...Array(4).fill(CLOSE_CASES)].flat();
const { version, figures } = await measure(CASES, round, Number(values.rounds));
const setting = `Medians of ${values.rounds} rounds in headless Chromium ${version}, on ${cpus().length} cores of ${cpus()[0].model.trim()}.`;
const report = `${setting}\n\n${tables(figures)}`;
console.log(report);

if (values.write) {
  const page = readFileSync('docs/benchmark.md', 'utf8');
  writeFileSync('docs/benchmark.md', page.replace(/(?<=<!-- figures -->\n).*(?=<!-- end -->)/s, `${report}\n`));
  writeFileSync('docs/benchmark.svg', chart(figures));
}
