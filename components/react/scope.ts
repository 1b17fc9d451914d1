import { type Context, createContext, useContext } from 'react';
import { getBridge, getRequirement, setRequirement } from '../../src/core/bridge.js';
import type { Bridge, EnqueueArguments } from '../../src/types/bridge.js';
import type { JobOptions, JobType, PayloadOf, Requirement } from '../../src/types/job.js';

/** The bridge, with a second form of `enqueue`. */
export interface ProviderBridge extends Bridge {
  enqueue<Type extends JobType>(type: Type, ...rest: EnqueueArguments<Type>): string | null;
  enqueue<Type extends JobType>(
    type: Type,
    payload: PayloadOf<Type>,
    requirements: readonly Requirement[] | undefined,
    dedupeKey?: string,
    delay?: number,
  ): string | null;
  /** Another name for `enqueue`. */
  add: ProviderBridge['enqueue'];
}

/** What a provider hands down. It is the same object for the provider's whole life. */
export interface Scope {
  /** Unless it is a prop, known once the provider has been committed and paired, which is before any effect runs. */
  eventName?: string;
  bridge: ProviderBridge;
}

export const ScopeContext: Context<Scope | undefined> = createContext<Scope | undefined>(undefined);

/** Each call looks its instance up, because the event name may be known only after the first render. */
export function createScope(eventName: string | undefined): Scope {
  const enqueue = (type: string, payload?: unknown, third?: unknown, dedupeKey?: string, delay?: number) => {
    const options = third && !Array.isArray(third) ? third : { requirements: third, dedupeKey, delay };
    return getBridge(scope.eventName).enqueue(type, payload, options as JobOptions);
  };
  const bridge: ProviderBridge = {
    enqueue,
    add: enqueue,
    setRequirement,
    getRequirement,
    push: (...args) => getBridge(scope.eventName).push(...args),
    getJobStatus: (...args) => getBridge(scope.eventName).getJobStatus(...args),
    subscribe: (...args) => getBridge(scope.eventName).subscribe(...args),
    result: (...args) => getBridge(scope.eventName).result(...args),
    cancel: (...args) => getBridge(scope.eventName).cancel(...args),
    reset: (...args) => getBridge(scope.eventName).reset(...args),
    configure: (...args) => getBridge(scope.eventName).configure(...args),
    on: (...args) => getBridge(scope.eventName).on(...args),
    use: (...args) => getBridge(scope.eventName).use(...args),
    instance: (...args) => getBridge(scope.eventName).instance(...args),
    ready: (...args) => getBridge(scope.eventName).ready(...args),
  };
  const scope: Scope = { eventName, bridge };
  return scope;
}

export function useScope(hook: string): Scope {
  const scope = useContext(ScopeContext);
  if (!scope) throw new Error(`[nextmq] ${hook} must be called inside <NextMQ> or <NextMQClientProvider>`);
  return scope;
}

/**
 * The bridge of the nearest provider. Its identity never changes.
 *
 * @example
 * const { enqueue } = useNextmq();
 * return <button onClick={() => enqueue('cart.add', { ean })}>Add to cart</button>;
 */
export function useNextmq(): ProviderBridge {
  return useScope('useNextmq').bridge;
}
