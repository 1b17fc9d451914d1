import { execSync } from 'node:child_process';
import { cpSync, rmSync } from 'node:fs';
import { join } from 'node:path';

const ROOT = join(import.meta.dirname, '../..');

const npm = (command, cwd) => execSync(`npm ${command} --ignore-scripts --loglevel=error`, { cwd, encoding: 'utf8' });

/** Packs the built package into a folder, and installs it there with the folder's other dependencies. */
export function installPacked(folder) {
  const tarball = npm(`pack "${ROOT}"`, folder).trim();
  rmSync(join(folder, 'node_modules/nextmq'), { recursive: true, force: true });
  npm(`install ./${tarball} --no-save --no-package-lock --no-audit --no-fund --prefer-offline`, folder);
}

/** Makes this app, or a copy of it, ready to run. It takes its looks from the plain shop. */
export function prepareApp(folder) {
  installPacked(folder);
  for (const file of ['shop.css', 'kettle.svg']) cpSync(join(ROOT, 'demo/shop', file), join(folder, 'public', file));
}
