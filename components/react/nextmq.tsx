/** The providers of `nextmq/react`. The Next.js layer has its own. */
import type { ReactNode } from 'react';
import { Provider } from './parts.js';
import type { NextMQProps, ProviderProps } from './provider.js';

/** Loads the runtime, provides the handlers while it is mounted, and renders the JSX that they return. */
export const NextMQClientProvider: (props: ProviderProps) => ReactNode = Provider;

/**
 * Gives the queue its settings while it is mounted, and renders the JSX that handlers return. Wrap your app in it.
 *
 * @example
 * <NextMQ handlers={{ 'cart.add': { load: () => import('./cart-add') } }}>
 *   <App />
 * </NextMQ>
 */
export function NextMQ({ nonce, eventName, ...props }: NextMQProps): ReactNode {
  return <Provider {...props} eventName={eventName || 'nextmq'} />;
}
