import { html, type TemplateResult } from 'lit';
import type { LiveJob } from '../../../src/types/link.js';
import { explain } from '../explain.js';
import { clock, typeName } from '../format.js';
import { isRestored } from '../history.js';
import type { Panel } from '../state.js';
import { tagsView } from './tags.js';

export const JOB_ROW_HEIGHT = 48;

export const jobRowView = (panel: Panel, live: LiveJob): TemplateResult =>
  html`<span class="badge ${live.status}">${live.status}</span>
    <span class="name"><code>${typeName(live.job.type)}</code>
      ${tagsView([panel.port?.stored?.has(live.job.id) && 'stored', isRestored(live) && 'from an earlier page', live.job.origin])}</span>
    <span class="time">${clock(live.job.createdAt)}</span>
    <span class="why">${explain(panel, live)}</span>`;
