import { html, type TemplateResult } from 'lit';
import type { Problem } from '../../../src/types/port.js';
import { clock, withoutOrigin } from '../format.js';
import type { Panel } from '../state.js';
import { clip } from '../values.js';
import { tableView } from './table.js';

const rowView = ({ level, message, fix, at }: Problem): TemplateResult =>
  html`<div class="problem"><span class="time">${clock(at)}</span>
    <span class="badge ${level === 'error' ? 'failed' : 'pending'}">${level === 'error' ? 'error' : 'warning'}</span>
    ${clip(withoutOrigin(message), 1000)}<p class="why"><b>Fix:</b> ${clip(fix, 1000)}.</p></div>`;

function emptyText({ port }: Panel): string {
  if (!port) return 'The settings are checked when the runtime loads.';
  return port.problems ? 'No warnings or errors.' : 'This runtime is version 1.0, which warns only in the console.';
}

export const problemsView = (panel: Panel): TemplateResult =>
  panel.problems.length
    ? tableView('Problems', panel.problems, rowView)
    : html`<p class="empty">${emptyText(panel)}</p>`;
