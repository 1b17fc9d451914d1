import type { TemplateResult } from 'lit';
import type { Panel } from '../state.js';
import { skipCause } from '../words.js';
import { JOB_ROW_HEIGHT, jobRowView } from './job-row.js';
import { listView } from './list.js';

export const skippedView = (panel: Panel): TemplateResult =>
  listView(panel, {
    jobs: panel.jobs.filter((live) => live.finishedAt && skipCause(live)),
    rowHeight: JOB_ROW_HEIGHT,
    row: (live) => jobRowView(panel, live),
    empty: 'No duplicate, replaced or refused jobs.',
  });
