import { Worker, type WorkerOptions } from '@temporalio/worker';
import { toFailure } from '../activities/activity.js';
import { settlesWithin } from './platform/concurrency.js';
import { packagePath } from './platform/package-path.js';
import type { Platform } from './platform/platform.js';
import { defineSettings, integer, seconds } from './platform/settings.js';

export const workerSettings = defineSettings({
  workflowSlots: integer('RONDO_WORKER_WORKFLOW_SLOTS', 100, { min: 2 }),
  activitySlots: integer('RONDO_WORKER_ACTIVITY_SLOTS', 200),
  slowSlots: integer('RONDO_WORKER_SLOW_SLOTS', 50),
  callbackSlots: integer('RONDO_WORKER_CALLBACK_SLOTS', 200),
  cachedWorkflows: integer('RONDO_WORKER_CACHED_WORKFLOWS', 500, { min: 2 }),
  shutdownGraceSecs: seconds('RONDO_SHUTDOWN_GRACE_SECS', 5),
});

/** How long after the grace a stop still waits, as it must when Temporal is down. */
const STOP_SLACK_MS = 3000;

export interface Workers {
  /** Resolves with the error if a worker gives up, after which the process should be replaced. */
  failed: Promise<unknown>;
  stop(): Promise<void>;
}

type Activity = (...args: unknown[]) => unknown;

export async function startWorkers(
  { config, temporal }: Platform,
  activities: object,
): Promise<Workers> {
  const settings = workerSettings(config);
  const graceMs = Math.ceil(settings.shutdownGraceSecs * 1000);
  const shared = {
    connection: temporal.connection,
    namespace: temporal.namespace,
    activities: mappingErrors(activities as Record<string, Activity>),
    shutdownGraceTime: graceMs,
    // A cancellation reaches an activity in the reply to a heartbeat.
    maxHeartbeatThrottleInterval: '2 s',
  } satisfies Partial<WorkerOptions>;
  const workers = [
    await Worker.create({
      ...shared,
      taskQueue: temporal.taskQueue,
      workflowBundle: { codePath: packagePath('dist/workflow-bundle.js') },
      maxConcurrentWorkflowTaskExecutions: settings.workflowSlots,
      // A run that is not started eagerly waits on the shared queue. The SDK polls that only twice
      // at once, so a busy Temporal would take in runs far faster than it hands them out.
      maxConcurrentWorkflowTaskPolls: Math.min(
        20,
        settings.workflowSlots,
        settings.cachedWorkflows,
      ),
      nonStickyToStickyPollRatio: 0.75,
      maxConcurrentActivityTaskExecutions: settings.activitySlots,
      // Each holds a connection. A burst of fires must leave some for the API.
      maxConcurrentLocalActivityExecutions: Math.ceil(config.databasePoolSize / 2),
      maxCachedWorkflows: settings.cachedWorkflows,
      stickyQueueScheduleToStartTimeout: '5 s',
    }),
    await Worker.create({
      ...shared,
      taskQueue: temporal.slowTaskQueue,
      maxConcurrentActivityTaskExecutions: settings.slowSlots,
      maxConcurrentActivityTaskPolls: Math.min(4, settings.slowSlots),
    }),
    await Worker.create({
      ...shared,
      taskQueue: temporal.callbackTaskQueue,
      maxConcurrentActivityTaskExecutions: settings.callbackSlots,
      maxConcurrentActivityTaskPolls: Math.min(2, settings.callbackSlots),
    }),
  ];
  const running = workers.map((worker) => worker.run());
  return {
    failed: new Promise((resolve) => void Promise.all(running).catch(resolve)),
    async stop() {
      for (const worker of workers) if (worker.getState() === 'RUNNING') worker.shutdown();
      await settlesWithin(Promise.allSettled(running), graceMs + STOP_SLACK_MS);
    },
  };
}

function mappingErrors(activities: Record<string, Activity>): Record<string, Activity> {
  const mapped = Object.entries(activities).map(([name, activity]): [string, Activity] => [
    name,
    async (...args) => {
      try {
        return await activity(...args);
      } catch (error) {
        throw toFailure(error);
      }
    },
  ]);
  return Object.fromEntries(mapped);
}
