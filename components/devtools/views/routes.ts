import { html, type TemplateResult } from 'lit';
import type { RouteEntry } from '../../../src/types/link.js';
import { errorText, handlerName, plural } from '../format.js';
import { isUnreadable } from '../requirement-state.js';
import type { Panel } from '../state.js';
import { clip, type Entry, summarize } from '../values.js';
import { tableView } from './table.js';
import { type Tag, tagsView } from './tags.js';

const RULES = ['ifRefused', 'timeout', 'retries', 'retryDelay', 'lane', 'persist', 'preload'] as const;
const TONES = { loading: 'processing', resting: 'pending', loaded: 'completed', failed: 'failed' };

interface Row {
  pattern: string;
  note: string;
  state: string;
  tone: string;
  rules?: Tag[];
}

function rulesOf(pattern: string, route: RouteEntry): Tag[] {
  const { requirements = [], batch = {} } = route;
  const settings: Entry[] = [
    ...RULES.map((name): Entry => [name, route[name]]),
    ['batch size', batch.size],
    ['batch wait', batch.wait],
  ];
  return [
    // With requirements, such a pattern is a typo, which the runtime reads generously and reports.
    !requirements.length && /[^.]\*|\*[^.]/.test(pattern) && 'no wildcard: * must be a whole segment',
    ...requirements.map((key) => (isUnreadable(key) ? 'unreadable rule: see Problems' : `needs ${clip(key)}`)),
    ...settings.map(([name, value]) => value !== undefined && `${name} ${summarize(value)}`),
  ];
}

function routeRow({ port }: Panel, pattern: string, route: RouteEntry): Row {
  const source = route.load || route.url;
  const download = port?.downloads.get(source);
  const row = { pattern, note: handlerName(source, route.post), rules: rulesOf(pattern, route), tone: 'cancelled' };
  if (!row.note) return { ...row, state: 'rules only' };
  if (!source && port?.carrier) return { ...row, state: 'ready', tone: 'completed' };
  if (!download) return { ...row, state: 'not loaded' };
  // The 1.0 runtime does not say why.
  if (download.status === 'failed' && download.error) row.note = errorText(download.error);
  return {
    ...row,
    state: download.status === 'resting' ? 'will retry' : download.status,
    tone: TONES[download.status],
  };
}

/** The types that have been sent and that nothing handles. */
function orphanRows({ port, jobs }: Panel): Row[] {
  const counts = new Map<string, number>();
  for (const { job, attempt } of jobs) if (job.type && !attempt) counts.set(job.type, (counts.get(job.type) || 0) + 1);
  return [...counts].flatMap(([type, amount]) => {
    const rules = port?.rules(type);
    if (!rules || rules.source || rules.handlers || rules.post) return [];
    return { pattern: type, note: `${plural(amount, 'job')} sent`, state: 'no handler', tone: 'failed' };
  });
}

const rowView = ({ pattern, note, state, tone, rules = [] }: Row): TemplateResult =>
  html`<div><code>${clip(pattern)}</code> ${tagsView(rules)}<div class="why">${note}</div></div>
    <span class="badge ${tone}">${state}</span>`;

export function routesView(panel: Panel): TemplateResult {
  const { port, routes } = panel;
  const functionRow = (pattern: string, note: string): Row => ({ pattern, note, state: 'ready', tone: 'completed' });
  const rows = [
    ...orphanRows(panel),
    ...[...routes].map(([pattern, route]) => routeRow(panel, pattern, route)),
    ...[...(port?.handlers || [])].map(([pattern]) => functionRow(pattern, 'on()')),
    ...(port?.processor ? [functionRow('*', 'processor, for types that no route handles')] : []),
  ];
  return rows.length ? tableView('Routes', rows, rowView) : html`<p class="empty">No routes or handlers yet.</p>`;
}
