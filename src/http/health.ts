import { sql } from 'kysely';
import { z } from 'zod';
import { packageVersion } from '../platform/package-path.js';
import type { Platform } from '../platform/platform.js';
import { route, type Route } from './route.js';

const TIMEOUT_MS = 3000;
const WORKFLOW_QUEUE = 1;
/** A waiting worker renews its poll once a minute. */
const POLL_SILENCE_SECS = 75;

const state = z.enum(['up', 'down']);
const healthSchema = z.object({
  status: z.enum(['healthy', 'unhealthy']),
  version: z.string(),
  postgres: state,
  temporal: state,
  worker: state,
});

export function healthRoute(platform: Platform): Route {
  return route({
    method: 'get',
    path: '/api/v1/health',
    access: 'public',
    tag: 'Service',
    summary: 'Whether a run can be served; 503 names the parts that are down',
    reply: healthSchema,
    async handle({ http }) {
      const [postgres, temporal] = await Promise.all([
        checkPostgres(platform),
        checkTemporal(platform),
      ]);
      const parts = { postgres, ...temporal };
      const down = Object.entries(parts).flatMap(([part, is]) => (is === 'down' ? [part] : []));
      const version = packageVersion;
      if (down.length === 0) return { status: 'healthy' as const, version, ...parts };
      const problem = { detail: `Down: ${down.join(', ')}.`, code: 'unhealthy' };
      return http.json({ ...problem, status: 'unhealthy', version, ...parts }, 503, {
        'Retry-After': '1',
      });
    },
  });
}

type State = z.infer<typeof state>;

function checkPostgres({ db }: Platform): Promise<State> {
  return sql`select 1`.execute(db).then(
    () => 'up',
    () => 'down',
  );
}

async function checkTemporal({
  temporal,
  clock,
}: Platform): Promise<{ temporal: State; worker: State }> {
  try {
    const { pollers } = await temporal.call(
      ({ workflowService }) =>
        workflowService.describeTaskQueue({
          namespace: temporal.namespace,
          taskQueue: { name: temporal.taskQueue },
          taskQueueType: WORKFLOW_QUEUE,
        }),
      TIMEOUT_MS,
    );
    const sinceSecs = clock.now().getTime() / 1000 - POLL_SILENCE_SECS;
    const polling = pollers.some((one) => Number(one.lastAccessTime?.seconds) > sinceSecs);
    return { temporal: 'up', worker: temporal.eager || polling ? 'up' : 'down' };
  } catch {
    return { temporal: 'down', worker: temporal.eager ? 'up' : 'down' };
  }
}
