import { html, type TemplateResult } from 'lit';
import type { LiveJob } from '../../../src/types/link.js';
import { explain } from '../explain.js';
import { clock, typeName } from '../format.js';
import { isRestored } from '../history.js';
import { isKept, isStored } from '../inspection.js';
import type { Panel } from '../state.js';
import { type Tag, tagsView } from './tags.js';

export const JOB_ROW_HEIGHT = 48;

const tagsOf = (panel: Panel, live: LiveJob): Tag[] => [
  live.job.original && 'copy',
  live.copies && 'original',
  isStored(panel, live) && (isKept(panel, live) ? 'still stored' : 'stored'),
  // One that has failed before may have done so on this very page.
  isRestored(live) && (live.hasFailed ? 'failed before' : 'from an earlier page'),
  live.job.origin,
];

export const jobRowView = (panel: Panel, live: LiveJob): TemplateResult =>
  html`<span class="badge ${live.status}">${live.status}</span>
    <span class="name"><code>${typeName(live.job.type)}</code>
      ${tagsView(tagsOf(panel, live))}</span>
    <span class="time">${clock(live.job.createdAt)}</span>
    <span class="why">${explain(panel, live)}</span>`;
