import { type ReactNode, useContext, useEffect, useInsertionEffect, useRef, useState } from 'react';
import type { Config } from '../../src/types/bridge.js';
import { createDisplay } from './display.js';
import { Effects } from './effects.js';
import { pair } from './pairing.js';
import { RenderedList, type RenderRedirect } from './rendered.js';
import { createScope, ScopeContext } from './scope.js';

/** The settings are those of `configure`. From a Server Component, pass functions from a `'use client'` file. */
export interface ProviderProps extends Omit<Config, 'runtime'> {
  /** The event that this instance listens to. Default: that of the bridge component beside it, or else `nextmq`. */
  eventName?: string;
  /** When this value changes, the JSX that handlers have returned is removed. Give it the route's path, for example. */
  dismissKey?: unknown;
  children?: ReactNode;
}

export interface NextMQProps extends ProviderProps {
  /** For the inline script that the Next.js entry adds, under a Content Security Policy. */
  nonce?: string;
}

/** The provider, with a place for what a framework adds. */
export function Provider(props: ProviderProps & { renderRedirect?: RenderRedirect }): ReactNode {
  const { children, eventName, dismissKey, renderRedirect, prepare, ...config } = props;
  const outer = useContext(ScopeContext);
  const [scope] = useState(() => createScope(eventName));
  const [display] = useState(createDisplay);
  const lastKey = useRef(dismissKey);

  useInsertionEffect(() => pair(scope, outer, eventName), [scope, outer, eventName]);

  useEffect(() => {
    if (!Object.is(lastKey.current, dismissKey)) display.dismiss();
    lastKey.current = dismissKey;
  }, [display, dismissKey]);

  return (
    <ScopeContext.Provider value={scope}>
      <Effects
        scope={scope}
        display={display}
        renderRedirect={renderRedirect}
        eventName={eventName}
        config={config}
        prepare={prepare}
      />
      {children}
      <RenderedList display={display} renderRedirect={renderRedirect} />
    </ScopeContext.Provider>
  );
}
