import type { JobState, Requirement, WaitReason } from '../types/job.js';
import type { QueueState, ResolvedRoute, Task } from './model.js';
import { routeOf } from './routes.js';

/** The requirements, the sender's and the routes', that are not met now. */
export const unmet = (queue: QueueState, task: Task, route: ResolvedRoute): string[] =>
  (task.job.requirements ? route.requirements.concat(task.job.requirements) : route.requirements).filter(
    (key) => !queue.bridge.getRequirement(key as Requirement),
  );

/** Whether the job needs the storage chunk, which is still on its way. Stored keys may yet make it a duplicate. */
export const awaitsStorage = (queue: QueueState, route: ResolvedRoute): unknown =>
  route.persist && queue._storage?.status === 'loading';

const waitingFor = (queue: QueueState, task: Task): WaitReason[] => {
  const route = routeOf(queue, task.job.type);
  const reasons = [...new Set(unmet(queue, task, route))].map((key): WaitReason => `requirement:${key}`);
  if (task.readyAt > Date.now()) reasons.unshift(task._failures ? 'retry' : 'delay');
  if (route.source ? !reasons.length && !queue.downloads.get(route.source)?._module : !route.handlers) {
    reasons.push('handler');
  }
  if (queue.paused) reasons.push('paused');
  return reasons.length ? reasons : [awaitsStorage(queue, route) ? 'runtime' : 'slot'];
};

/** The public view of a job at this moment. */
export const stateOf = (queue: QueueState, task: Task): JobState => {
  const { job, status, attempt, result, error, progress, startedAt, finishedAt } = task;
  return {
    job,
    status,
    attempt,
    result,
    error,
    progress,
    startedAt,
    finishedAt,
    waitingFor: status === 'pending' ? waitingFor(queue, task) : [],
  };
};
