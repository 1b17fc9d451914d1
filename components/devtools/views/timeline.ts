import { html, type TemplateResult } from 'lit';
import type { LiveJob } from '../../../src/types/link.js';
import type { Panel } from '../state.js';
import { clock, duration, typeName } from '../words.js';
import { inView, listView } from './list.js';

const ROW_HEIGHT = 28;

/** A waterfall, scaled to the rows in view. */
export function timelineView(panel: Panel): TemplateResult {
  const [shown] = inView(panel, panel.jobs, ROW_HEIGHT);
  const start = Math.min(...shown.map((live) => live.job.createdAt));
  const span = Math.max(1, ...shown.map((live) => (live.finishedAt || panel.now) - start));

  const bar = (kind: string, from: number, to: number): TemplateResult =>
    html`<span class="bar ${kind}" .style=${`left:${((from - start) / span) * 100}%;width:${((to - from) / span) * 100}%`}></span>`;

  const row = ({ job, status, startedAt, finishedAt = panel.now }: LiveJob): TemplateResult => {
    const waited = duration((startedAt || finishedAt) - job.createdAt);
    const ran = startedAt ? duration(finishedAt - startedAt) : '–';
    return html`<span class="lane"><code>${typeName(job.type)}</code><span class="unseen">${status}</span>
      <span class="track">${bar('waiting', job.createdAt, startedAt || finishedAt)}${startedAt ? bar('running', startedAt, finishedAt) : ''}</span>
      <span class="time"><span class="unseen">waited </span>${waited}</span>
      <span class="time"><span class="unseen">ran </span>${ran}</span></span>`;
  };

  const axis = html`<div class="lane axis"><span>Job</span>
    <span class="scale"><span>${clock(start)}</span><span>+${duration(span)}</span></span>
    <span class="time"><i class="bar waiting"></i>Waited</span><span class="time"><i class="bar running"></i>Ran</span></div>`;

  return listView(panel, {
    jobs: panel.jobs,
    rowHeight: ROW_HEIGHT,
    row,
    empty: 'No jobs yet.',
    above: shown.length ? axis : undefined,
  });
}
