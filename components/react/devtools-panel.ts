import { createElement, type ReactNode, useContext, useEffect, useState } from 'react';
import type { Undo } from '../../src/types/bridge.js';
import type { LinkedBridge } from '../../src/types/link.js';
import type { DevToolsProps } from './devtools-props.js';
import { ScopeContext } from './parts.js';
import '../devtools/index.js';

const hasJobs = ({ link: { port, calls } }: LinkedBridge): boolean =>
  !!(port?.unfinished.size || port?.history.size) || calls.some(([method]) => method === 'push');

/** Names the first instance that has a job: at once, or when one gets a job. */
function findBusyInstance(found: (name: string) => void): Undo | undefined {
  const instances = [...((window.nextmq as Partial<LinkedBridge> | undefined)?.link?.page.instances ?? [])];
  const busy = instances.find(([, bridge]) => hasJobs(bridge));
  if (busy) {
    found(busy[0]);
    return undefined;
  }
  const stop = (): void => {
    for (const undo of undos.splice(0)) undo();
  };
  const undos = instances.map(([name, bridge]) =>
    bridge.subscribe(() => {
      stop();
      found(name);
    }),
  );
  return stop;
}

/** `<nextmq-devtools>`, on the right instance. */
export function Panel({ eventName, open, ...attributes }: DevToolsProps): ReactNode {
  const scope = useContext(ScopeContext);
  const [busyName, setBusyName] = useState<string>();
  const name = eventName || attributes['event-name'] || scope?.eventName || busyName;

  useEffect(() => (name ? undefined : findBusyInstance(setBusyName)), [name]);

  // React 18 would write `false` as the attribute `open="false"`, which opens the panel.
  return createElement('nextmq-devtools', { ...attributes, 'event-name': name, open: open || undefined });
}
