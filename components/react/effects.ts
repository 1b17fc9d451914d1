import { useEffect, useInsertionEffect, useLayoutEffect, useState } from 'react';
import { getBridge } from '../../src/core/bridge.js';
import type { Bridge, Config } from '../../src/types/bridge.js';
import type { Middleware } from '../../src/types/handler.js';
import type { LinkedBridge } from '../../src/types/link.js';
import { provideConfig, updatePrepare } from './config.js';
import type { Display } from './display.js';
import type { RenderRedirect } from './rendered.js';
import type { Scope } from './scope.js';
import { type ConfigRef, customSourceOf, fingerprint } from './stable-config.js';

interface EffectsProps {
  scope: Scope;
  display: Display;
  renderRedirect: RenderRedirect | undefined;
  eventName: string | undefined;
  config: ConfigRef['current'];
  prepare: Config['prepare'];
}

let lastRank = 0;

/** React 18 warns of a layout effect on a server, where no effect runs. */
const useEarlyEffect = typeof window === 'undefined' ? useEffect : useLayoutEffect;

/** Completes a job whose handler threw the framework's redirect, and lets the framework follow it. */
const completeOnRedirect =
  (renderRedirect: RenderRedirect, display: Display): Middleware =>
  (job, _context, next) =>
    next().catch((error) => {
      const node = renderRedirect(error);
      if (node === undefined) throw error;
      if (node) display.add({ job, node });
    });

/**
 * Stands before the provider's children, so its layout effect runs before all of theirs. It cleans up in a passive
 * effect, because React also undoes layout effects while a Suspense boundary above shows its fallback.
 */
export function Effects({ scope, display, renderRedirect, eventName, config, prepare }: EffectsProps): null {
  const [latest] = useState(
    (): ConfigRef => ({ rank: ++lastRank, current: config, prepare, sourceStandIns: new Map() }),
  );
  const [undos] = useState<(((next?: Bridge) => void) | undefined)[]>([]);

  const cleanUp = (next?: Bridge): void => {
    display.isVisible = false;
    for (const undo of undos.splice(0)) undo?.(next);
  };

  useInsertionEffect(() => {
    latest.current = config;
    latest.prepare = prepare;
  });

  useEarlyEffect(() => {
    const bridge = getBridge(scope.eventName);
    cleanUp(bridge);
    undos.push(
      provideConfig(bridge, latest),
      renderRedirect && bridge.use(completeOnRedirect(renderRedirect, display)),
    );
    display.isVisible = true;
    if (!display.stop) display.collect(bridge);
  }, [eventName, fingerprint(config)]);

  useEarlyEffect(() => updatePrepare(getBridge(scope.eventName)), [prepare]);

  // A `read` that closes over React's state has no other way to say that the answers have changed.
  const read = customSourceOf(config)?.read;
  useEarlyEffect(() => {
    if (read) (getBridge(scope.eventName) as LinkedBridge).link.page.consent?.recheck();
  }, [read]);

  // biome-ignore lint/correctness/useExhaustiveDependencies: every render's `cleanUp` does the same
  useEffect(() => cleanUp, []);

  // The only kind of effect that lasts while the tree is hidden, when a running job may yet return JSX.
  // biome-ignore lint/correctness/useExhaustiveDependencies: another name is another queue to collect from
  useInsertionEffect(() => () => display.stop?.(), [eventName]);

  return null;
}
