import { once } from 'node:events';
import { createServer } from 'node:net';
import { chromium } from 'playwright-core';
import { findChromium } from './find-chromium.js';

/** A proxy that refuses everything, which keeps a browser's own traffic on this machine. Returns its port. */
export async function startDeadEnd() {
  const server = createServer((socket) => socket.destroy()).unref();
  await once(server.listen(0, '127.0.0.1'), 'listening');
  return server.address().port;
}

export async function launchChromium(...extraArguments) {
  return chromium.launch({
    executablePath: findChromium(),
    ignoreDefaultArgs: ['--disable-back-forward-cache'],
    args: [
      '--disable-background-networking',
      '--disable-component-update',
      '--disable-sync',
      '--no-first-run',
      '--disable-quic',
      `--proxy-server=127.0.0.1:${await startDeadEnd()}`,
      // A name for loopback that is not a secure context.
      '--host-resolver-rules=MAP plain.test 127.0.0.1',
      '--proxy-bypass-list=plain.test',
      ...extraArguments,
    ],
  });
}
