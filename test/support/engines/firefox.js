import { firefox } from 'playwright-core';
import { startDeadEnd } from './dead-end.js';
import { requireProgram } from './install.js';

const findFirefox = () => requireProgram(['firefox-esr', 'firefox'], ['firefox-esr']);

export function setup() {
  findFirefox();
}

export async function launch() {
  const port = await startDeadEnd();
  return firefox.launch({
    channel: 'moz-firefox',
    executablePath: findFirefox(),
    firefoxUserPrefs: {
      'network.proxy.type': 1,
      'network.proxy.http': '127.0.0.1',
      'network.proxy.http_port': port,
      'network.proxy.ssl': '127.0.0.1',
      'network.proxy.ssl_port': port,
      'network.proxy.failover_direct': false,
    },
  });
}
