import { readFileSync } from 'node:fs';
import { brotliCompressSync } from 'node:zlib';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { createApp } from './app.js';
import { testShop } from './shop.js';
import { testWrapper } from './wrapper.js';

let app;

beforeAll(() => {
  app = createApp();
});

afterAll(() => app.remove());

/** The brotli size of a page's HTML, and that of the scripts which it names. */
async function firstLoad(url) {
  const read = async (path) => (await fetch(new URL(path, url))).text();
  const html = await read(url);
  const scripts = await Promise.all([...html.matchAll(/<script src="(.*?)"/g)].map(([, path]) => read(path)));
  const size = (text) => brotliCompressSync(text).length;
  return { html: size(html), scripts: scripts.reduce((sum, text) => sum + size(text), 0) };
}

describe.each([
  ['Turbopack', []],
  ['webpack', ['--webpack']],
  ['next dev with StrictMode', undefined],
])('%s', (mode, flags) => {
  let server;
  let buildLog;
  const url = (path) => server.origin + path;

  beforeAll(async () => {
    buildLog = flags && (await app.build(...flags));
    server = await app.start(flags ? 'start' : 'dev');
  });

  afterAll(() => server?.stop());

  if (flags) {
    test('the app builds and type-checks with no warning', () => {
      expect(buildLog).toContain('Finished TypeScript');
      expect(buildLog).not.toMatch(/warn|⚠|critical/i);
    });

    test('the wrapper adds at most 3 kB of scripts to the first load, and the loader to its HTML', async () => {
      const [bare, minimal] = await Promise.all(['/bare', '/minimal'].map((path) => firstLoad(url(path))));
      const added = { scripts: minimal.scripts - bare.scripts, html: minimal.html - bare.html };
      console.log('Bytes added, brotli:', added);
      expect(readFileSync('docs/next.md', 'utf8')).toMatch(
        new RegExp(`${(added.scripts / 1000).toFixed(1)} kB [^.]*?with ${mode}`),
      );
      expect(added.scripts).toBeLessThanOrEqual(3000);
      expect(added.html).toBeLessThanOrEqual(1100);
    });
  }

  testShop(url);
  testWrapper(url);
});
