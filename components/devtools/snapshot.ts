import { historyOf, isRestored } from './history.js';
import { type Inspection, isStored } from './inspection.js';
import { toPlain } from './values.js';

/** Saves the instance's state as a JSON file. It includes payloads and results. */
export function exportSnapshot(eventName: string, inspection: Inspection): void {
  const { bridge, port, jobs, routes, handlers, problems, now } = inspection;
  const snapshot = {
    eventName,
    takenAt: now,
    runtimeReady: !!port,
    paused: !!port?.paused,
    requirements: toPlain(Object.fromEntries(bridge.link.page.requirements)),
    consentSource: bridge.link.page.consent?.source,
    problems,
    routes: toPlain(Object.fromEntries(routes)),
    handlers: toPlain(handlers),
    jobs: jobs.map((live) =>
      toPlain({
        ...(port?.getJobStatus(live.job.id) || { waitingFor: ['runtime'], ...live }),
        copies: live.copies,
        stored: isStored(inspection, live),
        restored: isRestored(live),
        history: historyOf(inspection, live),
      }),
    ),
  };
  const link = document.createElement('a');
  link.href = URL.createObjectURL(new Blob([JSON.stringify(snapshot, null, 2)], { type: 'application/json' }));
  link.download = 'nextmq-snapshot.json';
  link.click();
  URL.revokeObjectURL(link.href);
}
