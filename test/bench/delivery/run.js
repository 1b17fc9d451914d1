/** The delivery benchmark. Prints the figures. With `--write` it also puts them into docs/. */
import { parseArgs } from 'node:util';
import { choose, machine, writeSection } from '../report.js';
import { CONTENDERS } from '../shop/contenders.js';
import { measure } from './measure.js';
import { SCENARIOS } from './scenarios.js';
import { tables } from './tables.js';

const { values } = parseArgs({
  options: { contenders: { type: 'string' }, scenarios: { type: 'string' }, write: { type: 'boolean' } },
});
if (values.write && (values.contenders || values.scenarios)) {
  throw new Error('--write needs the whole run: leave out --contenders and --scenarios');
}

const chosen = (option, all) => choose(`--${option}`, values[option], Object.keys(all)).map((name) => all[name]);
const scenarios = chosen('scenarios', SCENARIOS);
const { version, measured } = await measure(chosen('contenders', CONTENDERS), scenarios);

const report = `One run in ${machine(version)}.\n\n${tables(measured, scenarios)}`;
console.log(report);
if (values.write) writeSection('delivery', report);
