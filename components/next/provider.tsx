import type { ReactNode } from 'react';
import { Provider } from '../react/parts.js';
import type { NextMQProps, ProviderProps } from '../react/provider.js';
import { NextMQRootClientEventBridge } from './event-bridge.js';
import { renderRedirect } from './router-errors.js';

/** Loads the runtime, provides the handlers while it is mounted, and renders the JSX that they return. */
export function NextMQClientProvider(props: ProviderProps): ReactNode {
  return <Provider {...props} renderRedirect={renderRedirect} />;
}

/**
 * The bridge component and the provider in one. Wrap your layout's children in it. From a Server Component, pass only
 * functions that come from a `'use client'` file.
 *
 * @example
 * <NextMQ handlers={{ 'analytics.*': { post: '/api/collect' } }}>{children}</NextMQ>
 */
export function NextMQ({ nonce, ...props }: NextMQProps): ReactNode {
  return (
    <>
      <NextMQRootClientEventBridge eventName={props.eventName} nonce={nonce} />
      <NextMQClientProvider {...props} />
    </>
  );
}
