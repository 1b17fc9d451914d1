/** The delivery benchmark. Prints the figures. With `--write` it also puts them into docs/. */
import { readOptions } from '../options.js';
import { machine, writeSection } from '../report.js';
import { CONTENDER_NAMES, loadContenders } from '../shop/contenders.js';
import { measure } from './measure.js';
import { SCENARIOS } from './scenarios.js';
import { tables } from './tables.js';

const options = readOptions(3, { contenders: CONTENDER_NAMES, scenarios: Object.keys(SCENARIOS) });
const contenders = await loadContenders(options.contenders, options.builds);
const scenarios = options.scenarios.map((name) => SCENARIOS[name]);
const { version, measured } = await measure(contenders, scenarios, options.rounds);

const report = `Sums of ${options.rounds} visits for each cell, in ${machine(version)}.\n\n${tables(measured, scenarios)}`;
console.log(report);
if (options.write) writeSection('delivery', report);
