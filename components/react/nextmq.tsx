/** The providers of `nextmq/react`. The Next.js layer has its own. */
import type { ReactNode } from 'react';
import { Provider } from './parts.js';
import type { NextMQProps, ProviderProps } from './provider.js';

/** Loads the runtime, provides the handlers while it is mounted, and renders the JSX that they return. */
export const NextMQClientProvider: (props: ProviderProps) => ReactNode = Provider;

/** The provider, with the props that it has under Next.js. */
export function NextMQ({ nonce, eventName, ...props }: NextMQProps): ReactNode {
  return <Provider {...props} eventName={eventName || 'nextmq'} />;
}
