/** The benchmark of what a visitor pays. Prints the figures. With `--write` it also puts them into docs/. */
import { readOptions } from '../options.js';
import { machine, writeSection } from '../report.js';
import { CONTENDER_NAMES, loadContenders } from '../shop/contenders.js';
import { FLOOR } from './baselines.js';
import { measure } from './measure.js';
import { tables } from './tables.js';

const { contenders, rounds, builds, write } = readOptions(11, { contenders: [...CONTENDER_NAMES, 'floor'] });
const libraries = await loadContenders(
  contenders.filter((name) => name !== 'floor'),
  builds,
);
const { version, measured } = await measure(contenders.includes('floor') ? [...libraries, FLOOR] : libraries, rounds);

const report = `Medians of ${rounds} rounds in ${machine(version)}.\n\n${tables(measured)}`;
console.log(report);
if (write) writeSection('cost', report);
