/** The pages on which the workloads run. */
import { setTimeout as sleep } from 'node:timers/promises';
import { build } from 'esbuild';
import { gate, startSite, tag } from '../../support/site.js';
import { firstJobFiles } from './first-job.js';

export const LATENCY = 200;

// Isolation gives `performance.now()` its finest step.
const ISOLATED = { 'cross-origin-opener-policy': 'same-origin', 'cross-origin-embedder-policy': 'require-corp' };

export async function startBenchSite(dist) {
  const { outputFiles } = await build({
    entryPoints: [`${import.meta.dirname}/workloads.js`],
    bundle: true,
    minify: true,
    write: false,
    define: { 'process.env.NODE_ENV': '"production"' },
  });
  const workloads = '<body><script src="/workloads.js"></script>';
  const types = [...'abcdef'];
  const slowHandlers = types.map((type) => [`/${type}.js`, () => sleep(LATENCY, 'export default () => {}')]);
  return startSite(
    {
      '/workloads.js': outputFiles[0].text,
      '/': workloads,
      '/downloads':
        tag(Object.fromEntries(types.map((type) => [type, `/${type}.js`])), 'data-load="demand"') + workloads,
      '/blocked': tag({}, 'data-runtime="/never.js" data-load="demand"') + workloads,
      '/never.js': gate(),
      ...Object.fromEntries(slowHandlers),
      ...firstJobFiles(dist),
    },
    ISOLATED,
    dist,
  );
}
