import type { Handler, HandlerModule, JobContext, Middleware } from '../types/handler.js';
import { within } from './context.js';
import { queueError, quote } from './errors.js';
import type { QueueState, ResolvedRoute, Task } from './model.js';

const parsePayload = async (schema: NonNullable<HandlerModule['schema']>, payload: unknown): Promise<unknown> => {
  const { issues, value } = await schema['~standard'].validate(payload);
  if (issues) {
    // Only the paths: a schema's own messages may quote the payload.
    const paths = issues.map((issue) => issue.path?.map((step) => (step as { key?: string }).key ?? step).join('.'));
    throw Object.assign(queueError('invalid-payload', `invalid payload at ${quote(paths)}`), {
      issues,
      retryable: false,
    });
  }
  return value;
};

/**
 * Calls the middleware, and inside it the schema and the handlers.
 * `checkpoint` is called right before each of them, and throws if the attempt must not go on.
 */
export const invoke = (
  queue: QueueState,
  task: Task,
  route: ResolvedRoute,
  context: JobContext,
  checkpoint: () => void,
): Promise<unknown> => {
  const { job } = context;
  const module = task._download?._module;
  const middleware = [...queue._middleware];
  const handlers = module ? [module.default] : (route.handlers as Handler[]);

  const call = (handler: Middleware, next?: () => Promise<unknown>): unknown => {
    checkpoint();
    return within(context, () => handler(job, context, next as never));
  };

  const callInTurn = async (): Promise<unknown> => {
    if (module?.schema) job.payload = await parsePayload(module.schema, job.payload);
    let result: unknown;
    for (const handler of handlers) {
      const value = await call(handler);
      if (value !== undefined) result = value;
    }
    return result;
  };

  // The usual case, one handler and no schema, awaits nothing.
  const next = async (depth: number): Promise<unknown> => {
    if (middleware[depth]) return call(middleware[depth][0], () => next(depth + 1));
    return module?.schema || handlers[1] ? callInTurn() : call(handlers[0]);
  };
  return next(0);
};
