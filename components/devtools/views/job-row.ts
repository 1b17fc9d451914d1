import { html, type TemplateResult } from 'lit';
import type { LiveJob } from '../../../src/types/link.js';
import type { Panel } from '../state.js';
import { clock, explain, typeName } from '../words.js';

export const JOB_ROW_HEIGHT = 48;

export const jobRowView = (panel: Panel, live: LiveJob): TemplateResult =>
  html`<span class="badge ${live.status}">${live.status}</span>
    <span class="name"><code>${typeName(live.job.type)}</code>
      ${panel.port?.stored?.has(live.job.id) ? html`<span class="tag">stored</span>` : ''}
      ${live.job.origin ? html`<span class="tag">${live.job.origin}</span>` : ''}</span>
    <span class="time">${clock(live.job.createdAt)}</span>
    <span class="why">${explain(panel, live)}</span>`;
