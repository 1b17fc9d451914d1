/** A copy of demo/next outside the checkout, with the packed package installed and the pages of cases/ and the docs added. */
import { execFile, spawn } from 'node:child_process';
import { once } from 'node:events';
import { cpSync, mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { promisify } from 'node:util';
import { expect } from 'vitest';
import { prepareApp } from '../../demo/next/install.mjs';
import { context, whenReady } from '../support/browser.js';
import { codeBlocks } from '../support/examples.js';

const NEXT = 'node_modules/next/dist/bin/next';

export function createApp() {
  const folder = mkdtempSync(join(tmpdir(), 'nextmq-next-'));
  cpSync('demo/next', folder, { recursive: true, filter: (path) => !/node_modules|\.next$/.test(path) });
  cpSync('test/next/cases', folder, { recursive: true });
  cpSync('dist', join(folder, 'public/nextmq'), { recursive: true });
  for (const { code } of codeBlocks('docs/next.md')) {
    const path = join(folder, 'app/(docs)/docs', code.match(/^\/\/ app\/(.*)/)[1]);
    mkdirSync(dirname(path), { recursive: true });
    writeFileSync(path, code);
  }
  prepareApp(folder);
  // vitest sets NODE_ENV, and Next.js must choose its own.
  const options = { cwd: folder, env: { ...process.env, NODE_ENV: undefined, NEXT_TELEMETRY_DISABLED: '1' } };

  async function build(...flags) {
    rmSync(join(folder, '.next'), { recursive: true, force: true });
    // In CI, Next.js warns if this folder is missing.
    mkdirSync(join(folder, '.next/cache'), { recursive: true });
    const { stdout, stderr } = await promisify(execFile)(process.execPath, [NEXT, 'build', ...flags], options);
    return stdout + stderr;
  }

  async function start(command) {
    const server = spawn(process.execPath, [NEXT, command, '--hostname', 'localhost', '--port', '0'], options);
    let output = '';
    const origin = await new Promise((resolve, reject) => {
      for (const stream of [server.stdout, server.stderr]) {
        stream.on('data', (text) => {
          output += text;
          if (output.includes('Ready')) resolve(output.match(/http:\/\/localhost:\d+/)[0]);
        });
      }
      server.on('exit', () => reject(new Error(output)));
    });
    return { origin, stop: () => server.kill() && once(server, 'exit') };
  }

  return { build, start, remove: () => rmSync(folder, { recursive: true, force: true }) };
}

/** Opens a page. `problems` gets its console errors and warnings, and `scripts` the text of each script it fetches. */
export async function open(url, beforeLoad) {
  const tab = await context.newPage();
  const problems = [];
  const scripts = [];
  tab.on('console', (message) => /error|warning/.test(message.type()) && problems.push(message.text()));
  tab.on('pageerror', (error) => problems.push(error.message));
  tab.on('response', async (response) => {
    if (response.request().resourceType() === 'script') scripts.push(await response.text().catch(() => ''));
  });
  await tab.addInitScript(() => {
    window.send = (detail, name = 'nextmq') => window.dispatchEvent(new CustomEvent(name, { detail }));
  });
  await beforeLoad?.(tab);
  await tab.goto(url, { waitUntil: beforeLoad ? 'domcontentloaded' : 'load' });
  return { tab, problems, scripts };
}

/** The runtime comes with hydration, so once it is there the page is interactive. */
export async function openHydrated(url) {
  const page = await open(url);
  await whenReady(page.tab);
  return page;
}

export const textOf = (tab, selector) => expect.poll(() => tab.locator(selector).allTextContents());
