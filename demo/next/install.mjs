import { execSync } from 'node:child_process';
import { cpSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';

const ROOT = join(import.meta.dirname, '../..');

const npm = (command, cwd) => execSync(`npm ${command} --ignore-scripts --loglevel=error`, { cwd, encoding: 'utf8' });

/** Packs a copy without scripts: npm 10 would run `prepare` in spite of the flag, and rebuild dist/ while it is in use. */
function pack(destination) {
  const copy = mkdtempSync(join(tmpdir(), 'nextmq-pack-'));
  const manifest = JSON.parse(readFileSync(join(ROOT, 'package.json'), 'utf8'));
  for (const path of [...manifest.files, 'README.md', 'LICENSE'])
    cpSync(join(ROOT, path), join(copy, path), { recursive: true });
  writeFileSync(join(copy, 'package.json'), JSON.stringify({ ...manifest, scripts: undefined }));
  const tarball = npm(`pack "${copy}"`, destination).trim();
  rmSync(copy, { recursive: true });
  return tarball;
}

/** Packs the built package into a folder, and installs it there with the folder's other dependencies. */
export function installPacked(folder) {
  const tarball = pack(folder);
  rmSync(join(folder, 'node_modules/nextmq'), { recursive: true, force: true });
  npm(`install ./${tarball} --no-save --no-package-lock --no-audit --no-fund --prefer-offline`, folder);
}

/** Makes this app, or a copy of it, ready to run. It takes its looks from the plain shop. */
export function prepareApp(folder) {
  installPacked(folder);
  for (const file of ['shop.css', 'kettle.svg']) cpSync(join(ROOT, 'demo/shop', file), join(folder, 'public', file));
}
