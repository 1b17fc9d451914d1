// What makes the shop a demo: each part's code, its job's status, and the list of fetched files.
import { element } from './api.js';

for (const script of document.querySelectorAll('script[data-show]')) {
  const [indent] = script.textContent.match(/\n +/);
  script.after(element('pre', script.textContent.replaceAll(indent, '\n').trim()));
}

for (const pre of document.querySelectorAll('pre')) {
  const pieces = pre.textContent.split(/('[^']*'|"[^"]*"|\/\/ .*)/);
  const kind = (piece) => (piece.startsWith('//') ? 'comment' : 'string');
  pre.replaceChildren(...pieces.map((piece, index) => (index % 2 ? element('span', piece, kind(piece)) : piece)));
  pre.tabIndex = 0;
}

function describe({ job, status, waitingFor, attempt, result, error }) {
  if (status === 'pending') return `Waiting for ${waitingFor.join(', ').replaceAll('requirement:', '')}`;
  if (status === 'processing') return attempt > 1 ? `Running, attempt ${attempt}` : 'Running';
  if (error?.code === 'duplicate' && !job.dedupeKey) return 'Done on another page';
  if (status === 'completed') return result?.message ?? (result?.status ? `Sent: ${result.status}` : 'Done');
  return status === 'failed'
    ? `Failed: ${error.message}`
    : `Cancelled${error.code === 'cancelled' ? '' : `: ${error.code}`}`;
}

for (const output of document.querySelectorAll('output[data-job]')) {
  const bridge = nextmq.instance(output.dataset.instance ?? 'nextmq');
  const show = (state) => {
    if (state.job.type !== output.dataset.job || state.job.origin) return;
    output.value = describe(state);
    output.className = state.status;
  };
  bridge.subscribe(show);
  // Some jobs were sent while the page was still loading.
  bridge.ready().then((queue) => queue.inspect().jobs.forEach(show));
}

new PerformanceObserver((entries) => {
  for (const { name, decodedBodySize } of entries.getEntries()) {
    const { pathname } = new URL(name);
    if (!/^\/(nextmq|handlers)\//.test(pathname)) continue;
    const item = element('li', pathname.replace('/nextmq/', ''));
    item.append(element('span', `${(decodedBodySize / 1000).toFixed(1)} kB`));
    document.querySelector('#files')?.append(item);
  }
}).observe({ type: 'resource', buffered: true });
