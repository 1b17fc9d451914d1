/** What a user does in an app's folder. */
import { execFile, spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdirSync, rmSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { promisify } from 'node:util';
import { codeBlocks } from '../support/examples.js';

const NEXT = 'node_modules/next/dist/bin/next';

// vitest sets NODE_ENV, and each tool must choose its own.
const env = {
  ...process.env,
  NODE_ENV: undefined,
  FORCE_COLOR: undefined,
  NO_COLOR: '1',
  ASTRO_TELEMETRY_DISABLED: '1',
  NEXT_TELEMETRY_DISABLED: '1',
};

/** Resolves with all output, and rejects with it. */
export const run = (cwd, command, ...rest) =>
  promisify(execFile)(command, rest, { cwd, env }).then(
    ({ stdout, stderr }) => stdout + stderr,
    ({ stdout, stderr }) => Promise.reject(new Error(stdout + stderr)),
  );

/** Writes each sample of a docs page whose first line names a file under `prefix`. */
export function writeSamples(page, prefix, folder) {
  for (const { code } of codeBlocks(page)) {
    const [, name] = code.match(/^(?:\/\/|<!--) (\S+\.\w+)(?: -->)?\n/) ?? [];
    if (!name?.startsWith(prefix)) continue;
    const path = join(folder, name.slice(prefix.length));
    mkdirSync(dirname(path), { recursive: true });
    writeFileSync(path, code);
  }
}

export function nextCommands(folder) {
  function build(...flags) {
    rmSync(join(folder, '.next'), { recursive: true, force: true });
    // In CI, Next.js warns if this folder is missing.
    mkdirSync(join(folder, '.next/cache'), { recursive: true });
    return run(folder, process.execPath, NEXT, 'build', ...flags);
  }

  async function start(command) {
    const flags = ['--hostname', 'localhost', '--port', '0'];
    const server = spawn(process.execPath, [NEXT, command, ...flags], { cwd: folder, env });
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
    return { origin, output: () => output, stop: () => server.kill() && once(server, 'exit') };
  }

  return { build, start };
}
