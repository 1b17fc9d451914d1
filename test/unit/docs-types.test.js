// @vitest-environment node
/** The TypeScript samples of the docs, against the built package. A first line such as `// app/a.ts` names a file. */
import { mkdirSync, mkdtempSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { afterAll, expect, test } from 'vitest';
import { run, writeSamples } from '../next/commands.js';
import { codeBlocks, PAGES } from '../support/examples.js';

const temporary = mkdtempSync(join(tmpdir(), 'nextmq-samples-'));
symlinkSync(resolve('node_modules'), join(temporary, 'node_modules'));
afterAll(() => rmSync(temporary, { recursive: true }));

const compilerOptions = {
  strict: true,
  noEmit: true,
  module: 'preserve',
  moduleDetection: 'force',
  jsx: 'react-jsx',
  lib: ['es2023', 'dom'],
  // As in an app that imports the package anywhere, `window.nextmq` is typed.
  types: ['nextmq/core'],
  allowJs: true,
  skipLibCheck: true,
};

/** A sample may import a file of the reader's that the page does not show. */
const READERS_OWN_FILE = /^.*TS2307: Cannot find module '\..*\n/gm;

/** Compiles samples in a folder that has their page's named files. Resolves with the compiler's complaints. */
function compile(page, samples) {
  const folder = mkdtempSync(join(temporary, 'page-'));
  mkdirSync(join(folder, 'node_modules'));
  symlinkSync(resolve('.'), join(folder, 'node_modules/nextmq'));
  writeSamples(page, '', folder);
  const files = samples.map(({ language, code }, index) => {
    const name = code.match(/^\/\/ (\S+\.tsx?)\n/)?.[1] ?? `sample-${index}.${language === 'tsx' ? 'tsx' : 'ts'}`;
    writeFileSync(join(folder, name), code);
    return name;
  });
  writeFileSync(join(folder, 'tsconfig.json'), JSON.stringify({ compilerOptions, files }));
  return run(folder, resolve('node_modules/.bin/tsc')).catch(({ message }) => message.replace(READERS_OWN_FILE, ''));
}

/** A sample that fills in the global interfaces would bind its neighbours, so it is compiled alone. */
const programs = PAGES.flatMap((page) => {
  const samples = codeBlocks(page).filter(({ language }) => /^(tsx?|typescript)$/.test(language));
  const alone = samples.filter(({ code }) => code.includes('declare global'));
  const together = samples.filter((sample) => !alone.includes(sample));
  return [together, ...alone.map((sample) => [sample])].flatMap((group) => (group.length ? [[page, group]] : []));
});

test.each(programs)('the TypeScript of %s compiles', async (page, samples) => {
  expect(await compile(page, samples)).toBe('');
});

test('a sample that misuses the package does not compile', async () => {
  const code = "window.nextmq.enqueue('job', 1, { delay: 'soon' });";
  expect(await compile('README.md', [{ language: 'ts', code }])).toMatch(/^sample-0.ts.*TS2322[^\n]*\n$/);
});
