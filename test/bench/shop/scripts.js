import { readdirSync, readFileSync } from 'node:fs';
import { join, relative, sep } from 'node:path';
import { build } from 'esbuild';

const DIST = join(import.meta.dirname, '../../../dist');

/** Every script that a page may fetch, by its path: ours from dist/, and the peers' as a site's bundler makes them. */
export async function buildScripts() {
  const { outputFiles } = await build({
    entryPoints: [`${import.meta.dirname}/sdks/*.js`],
    outdir: `${import.meta.dirname}/sdks`,
    bundle: true,
    minify: true,
    format: 'esm',
    // What an SDK imports on demand counts only if the page fetches it, as with our own chunks.
    splitting: true,
    legalComments: 'none',
    write: false,
  });
  const asUrl = (path) => `/${path.replaceAll(sep, '/')}`;
  const ours = readdirSync(DIST, { recursive: true }).filter((file) => file.endsWith('.js'));
  return new Map([
    ...outputFiles.map(({ path, contents }) => [asUrl(relative(import.meta.dirname, path)), contents]),
    ...ours.map((file) => [`/nextmq${asUrl(file)}`, readFileSync(join(DIST, file))]),
  ]);
}
