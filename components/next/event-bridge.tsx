import { type ReactNode, useContext, useInsertionEffect } from 'react';
import { getBridge } from '../../src/core/bridge.js';
import type { LinkedBridge } from '../../src/types/link.js';
import { makeOffer, ScopeContext } from '../react/parts.js';
import { ServerScript } from './server-script.js';

export interface EventBridgeProps {
  /** The event that this instance listens to. Default `nextmq`. */
  eventName?: string;
  /** For the inline script, under a Content Security Policy. */
  nonce?: string;
}

/**
 * Puts the loader into the server's HTML, so that events from before hydration are kept. Renders nothing.
 *
 * @example
 * <NextMQRootClientEventBridge nonce={nonce} />
 * <NextMQClientProvider processor={processor}>{children}</NextMQClientProvider>
 */
export function NextMQRootClientEventBridge({ eventName, nonce }: EventBridgeProps): ReactNode {
  const name = eventName || 'nextmq';
  const within = useContext(ScopeContext);

  useInsertionEffect(() => {
    (getBridge(name) as LinkedBridge).link.isHydrating = false;
    return makeOffer({ eventName: name, within });
  }, [name, within]);

  return typeof window === 'undefined' && <ServerScript name={name} nonce={nonce} />;
}
