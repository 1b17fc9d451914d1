import type { HandlerModule, JobContext } from '../types/handler.js';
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

  const next = async (depth: number): Promise<unknown> => {
    checkpoint();
    if (middleware[depth]) return within(context, () => middleware[depth][0](job, context, () => next(depth + 1)));
    if (module?.schema) job.payload = await parsePayload(module.schema, job.payload);
    let result: unknown;
    for (const handler of module ? [module.default] : (route.handlers as [])) {
      checkpoint();
      const value = await within(context, () => handler(job, context));
      if (value !== undefined) result = value;
    }
    return result;
  };
  return next(0);
};
