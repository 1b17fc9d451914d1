import { execFileSync } from 'node:child_process';
import { existsSync } from 'node:fs';
import { delimiter, join } from 'node:path';

export const onPath = (...names) =>
  names.flatMap((name) => process.env.PATH.split(delimiter).map((folder) => join(folder, name))).find(existsSync);

export const canUseApt = () => process.getuid?.() === 0 && existsSync('/etc/debian_version');

export function aptInstall(...packages) {
  console.log(`Installing ${packages.join(', ')}`);
  const options = {
    stdio: ['ignore', 'ignore', 'inherit'],
    env: { ...process.env, DEBIAN_FRONTEND: 'noninteractive' },
  };
  execFileSync('apt-get', ['update'], options);
  execFileSync('apt-get', ['install', '-y', '--no-install-recommends', ...packages], options);
}

/** The path of a program, after installing its Debian packages if it is missing. */
export function requireProgram(names, packages) {
  if (!onPath(...names) && canUseApt()) aptInstall(...packages);
  const path = onPath(...names);
  if (!path) throw new Error(`${names[0]} is not on the PATH. On Debian: apt-get install ${packages.join(' ')}`);
  return path;
}
