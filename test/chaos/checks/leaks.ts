import { forEachLimited } from '../../../src/platform/concurrency.js';
import { PARTS } from '../cluster.js';
import { leaksIn } from '../secrets.js';
import type { Check } from './check.js';

/** Every string and payload in a value. As JSON, a payload would be hidden in base64. */
function textOf(value: unknown): string {
  if (value instanceof Uint8Array) return Buffer.from(value).toString();
  if (typeof value !== 'object' || value === null) return String(value);
  return Object.values(value).map(textOf).join('\n');
}

export const secrets: Check = async function* ({ client, cluster, outside }, { routines }) {
  yield* new Set(client.seen.leaks);
  for (const part of PARTS) yield* leaksIn(`the log of the ${part}`, cluster.logOf(part));
  yield* leaksIn('a callback', JSON.stringify(outside.callbacks));

  const { workflow, schedule } = cluster.temporal;
  for (const { schedule_id: id } of routines.filter(({ cadence }) => cadence)) {
    // A missing one is another check's finding.
    const described = await schedule
      .getHandle(id)
      .describe()
      .catch(() => undefined);
    yield* leaksIn(`the Schedule ${id}`, textOf(described?.raw));
  }

  const executions: { workflowId: string; runId: string }[] = [];
  for await (const { workflowId, runId } of workflow.list()) executions.push({ workflowId, runId });
  const leaks: string[] = [];
  await forEachLimited(executions, 8, async ({ workflowId, runId }) => {
    const history = await workflow.getHandle(workflowId, runId).fetchHistory();
    leaks.push(...leaksIn(`the history of ${workflowId}`, textOf(history)));
  });
  yield* leaks;
  return executions.length;
};
