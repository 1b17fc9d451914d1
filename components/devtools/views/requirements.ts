import { html, type TemplateResult } from 'lit';
import type { Requirement } from '../../../src/types/job.js';
import { requirementsOf } from '../reading.js';
import type { Panel } from '../state.js';
import { clip, summarize } from '../values.js';
import { plural } from '../words.js';
import { tableView } from './table.js';

/** Every name that was set, or that a route or a job asks for, with the number of pending jobs that need it. */
function demand(panel: Panel): Map<string, number> {
  const ofRoutes = [...panel.routes.values()].flatMap(({ requirements = [], persist }) => [...requirements, persist]);
  const known = [...panel.bridge.link.page.requirements.keys(), ...ofRoutes];
  const counts = new Map(known.filter((key) => typeof key === 'string').map((key) => [key, 0]));
  for (const live of panel.jobs) {
    if (live.status !== 'pending') continue;
    for (const key of requirementsOf(panel, live)) counts.set(key, (counts.get(key) || 0) + 1);
  }
  return counts;
}

function rowView(panel: Panel, key: string, waiting: number): TemplateResult {
  const { bridge } = panel;
  const { requirements } = bridge.link.page;
  const isMet = bridge.getRequirement(key as Requirement);
  const isBuiltIn = key === 'browser:online';
  const value = requirements.get(key);
  let note = isMet ? 'Met' : 'Not met';
  if (isBuiltIn) note += ', follows the network';
  else if (value === undefined) note = 'Not set yet';
  else if (typeof value !== 'boolean') note = `Set to ${summarize(value)}, and only true meets it`;
  const toggle = (): void => {
    bridge.setRequirement(key as Requirement, !isMet);
    panel.choose({});
  };
  return html`<div><code>${clip(key)}</code><div class="why">${note}</div></div>
    ${waiting && !isMet ? html`<span class="badge pending">holds ${plural(waiting, 'job')}</span>` : ''}
    <button role="switch" aria-label=${clip(key)} aria-checked=${isMet} ?disabled=${isBuiltIn} @click=${toggle}></button>`;
}

export function requirementsView(panel: Panel): TemplateResult {
  const rows = [...demand(panel)].sort(([first], [second]) => (first < second ? -1 : 1));
  return rows.length
    ? html`<div class="scroll">${tableView('Requirements', rows, ([key, waiting]) => rowView(panel, key, waiting))}</div>`
    : html`<p class="empty">No requirement has been set or asked for.</p>`;
}
