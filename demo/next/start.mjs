import { spawn } from 'node:child_process';
import { prepareApp } from './install.mjs';

console.log('Installing the packed package into demo/next');
prepareApp(import.meta.dirname);
spawn(process.execPath, ['node_modules/next/dist/bin/next', 'dev', '--hostname', 'localhost'], {
  cwd: import.meta.dirname,
  stdio: 'inherit',
  env: { ...process.env, NEXT_TELEMETRY_DISABLED: '1' },
});
