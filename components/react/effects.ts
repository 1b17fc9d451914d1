import { useEffect, useInsertionEffect, useLayoutEffect, useState } from 'react';
import { getBridge } from '../../src/core/bridge.js';
import type { Config, Undo } from '../../src/types/bridge.js';
import type { Middleware } from '../../src/types/handler.js';
import { provideConfig } from './config.js';
import type { Display } from './display.js';
import type { RenderRedirect } from './rendered.js';
import type { Scope } from './scope.js';

interface EffectsProps {
  scope: Scope;
  display: Display;
  renderRedirect: RenderRedirect | undefined;
  eventName: string | undefined;
  config: Config;
}

let lastRank = 0;

/** React 18 warns of a layout effect on a server, where no effect runs. */
const useEarlyEffect = typeof window === 'undefined' ? useEffect : useLayoutEffect;

/** Changes when a setting does, and not when only an identity does. */
function describe(config: Config): string {
  try {
    return JSON.stringify(config, (_, value) => (typeof value === 'function' ? true : value));
  } catch {
    return `${Object.keys(config)}`;
  }
}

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
export function Effects({ scope, display, renderRedirect, eventName, config }: EffectsProps): null {
  const [latest] = useState(() => ({ rank: ++lastRank, current: config }));
  const [undos] = useState<(Undo | undefined)[]>([]);

  const cleanUp = (): void => {
    display.isVisible = false;
    for (const undo of undos.splice(0)) undo?.();
  };

  useInsertionEffect(() => {
    latest.current = config;
  });

  useEarlyEffect(() => {
    cleanUp();
    const bridge = getBridge(scope.eventName);
    undos.push(
      provideConfig(bridge, latest),
      renderRedirect && bridge.use(completeOnRedirect(renderRedirect, display)),
    );
    display.isVisible = true;
    if (!display.stop) display.collect(bridge);
  }, [eventName, describe(config)]);

  // biome-ignore lint/correctness/useExhaustiveDependencies: every render's `cleanUp` does the same
  useEffect(() => cleanUp, []);

  // The only kind of effect that lasts while the tree is hidden, when a running job may yet return JSX.
  // biome-ignore lint/correctness/useExhaustiveDependencies: another name is another queue to collect from
  useInsertionEffect(() => () => display.stop?.(), [eventName]);

  return null;
}
