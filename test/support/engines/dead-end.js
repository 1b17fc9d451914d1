import { once } from 'node:events';
import { createServer } from 'node:net';

/** A proxy that refuses everything, which keeps a browser's own traffic on this machine. Returns its port. */
export async function startDeadEnd() {
  const server = createServer((socket) => socket.destroy()).unref();
  await once(server.listen(0, '127.0.0.1'), 'listening');
  return server.address().port;
}
