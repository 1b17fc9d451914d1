/** Builds dist/. esbuild bundles each entry, and SWC takes off the last few per cent, which the budgets need. */
import { execFileSync } from 'node:child_process';
import { mkdir, readFile, rm, writeFile } from 'node:fs/promises';
import { resolve } from 'node:path';
import { minifySync } from '@swc/wasm';
import { build, transform } from 'esbuild';

process.chdir(import.meta.dirname);

/** Built file → its source. An import of one of these sources stays an import, of the built file. */
const MODULES = {
  'runtime.bundler.js': 'src/runtime/index.ts',
  'storage.js': 'src/persist/index.ts',
  'frame-host.js': 'src/frames/host.ts',
  'core.js': 'src/core/index.ts',
  'next.js': 'components/next/index.ts',
  'index.js': 'src/index.ts',
  'devtools.js': 'components/devtools/index.ts',
};

/** Bundlers get the runtime with the comments that they read. The script tag fetches this one, without them. */
const PLAIN_RUNTIME = 'runtime.js';

const SCRIPTS = {
  'nextmq.js': 'src/loader/tag.ts',
  'nextmq-frame.js': 'src/frames/frame.ts',
};

const BANNERS = {
  'next.js': "'use client';",
  'devtools.js': '/*! @license Lit: Copyright 2017 Google LLC, BSD-3-Clause */',
};

const keepModulesApart = {
  name: 'keep-modules-apart',
  setup(plugin) {
    plugin.onResolve({ filter: /^\./ }, ({ kind, path, resolveDir }) => {
      const source = resolve(resolveDir, path.replace(/\.js$/, '.ts'));
      const built = Object.keys(MODULES).find((file) => resolve(MODULES[file]) === source);
      return built && kind !== 'entry-point' ? { path: `./${built}`, external: true } : undefined;
    });
  },
};

const cssAsText = {
  name: 'css-as-text',
  setup(plugin) {
    plugin.onLoad({ filter: /\.css$/ }, async ({ path }) => {
      const { code } = await transform(await readFile(path, 'utf8'), { loader: 'css', minify: true });
      return { contents: code, loader: 'text' };
    });
  },
};

/** No minifier looks into Lit's templates, where indentation means nothing. */
const unindentViews = {
  name: 'unindent-views',
  setup(plugin) {
    plugin.onLoad({ filter: /devtools.views/ }, async ({ path }) => ({
      contents: (await readFile(path, 'utf8')).replace(/^ +/gm, ''),
      loader: 'ts',
    }));
  },
};

async function bundle(file, source, format, define) {
  const isModule = format === 'esm';
  // These settings suit the files with the tightest budgets. Hoisting would put a `var` ahead of 'use client'.
  const isTight = !(file in MODULES);
  const { outputFiles } = await build({
    entryPoints: [source],
    outfile: `dist/${file}`,
    bundle: true,
    write: false,
    format,
    define,
    target: 'es2022',
    jsx: 'automatic',
    // Not tsconfig.json: its `strict` would put "use strict" into the scripts.
    tsconfigRaw: { compilerOptions: { useDefineForClassFields: false } },
    sourcemap: 'external',
    external: ['react', 'next'],
    plugins: [keepModulesApart, cssAsText, unindentViews],
    // Whitespace is left to SWC, because esbuild would drop the comments that other bundlers read.
    minifySyntax: true,
    minifyIdentifiers: !isTight,
    // Lit has `_` names of its own that must stay, and React reads `__html`.
    mangleProps: file === 'devtools.js' ? undefined : /^_[a-z]/,
    legalComments: 'none',
    banner: { js: BANNERS[file] || '' },
  });
  const [map, code] = outputFiles.map((output) => output.text);
  return minifySync(code, {
    ecma: 2020,
    module: isModule,
    mangle: { disableCharFreq: isTight },
    compress: { passes: 3, directives: false, hoist_vars: isTight, sequences: !isTight },
    format: { comments: !isTight && { regex: 'webpackIgnore|@vite-ignore|@license' } },
    sourceMap: { content: map },
  });
}

/** The files with the tightest budgets do not link their maps: the comment would cost the loader a fortieth of its own. */
async function emit(file, source, format, define) {
  const { code, map } = await bundle(file, source, format, define);
  const link = file in MODULES ? `\n//# sourceMappingURL=${file}.map` : '';
  await writeFile(`dist/${file}`, code + link);
  await writeFile(`dist/${file}.map`, map);
}

await rm('dist', { recursive: true, force: true });
await mkdir('dist');

const inline = await bundle('inline.js', 'components/next/inline-loader.ts', 'iife');
const define = { INLINE_LOADER: JSON.stringify(inline.code) };

await Promise.all([
  emit(PLAIN_RUNTIME, MODULES['runtime.bundler.js'], 'esm'),
  ...Object.entries(SCRIPTS).map(([file, source]) => emit(file, source, 'iife')),
  ...Object.entries(MODULES).map(([file, source]) => emit(file, source, 'esm', define)),
]);

execFileSync(process.execPath, ['node_modules/typescript/bin/tsc'], { stdio: 'inherit' });
