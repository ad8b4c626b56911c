import type { Client } from '@temporalio/client';
import { historyToJSON } from '@temporalio/common/lib/proto-utils';

/** Fields that name the recording machine or its files. Replay reads none of them. */
const MACHINE_FIELDS = new Set([
  'identity',
  'stackTrace',
  'workerVersion',
  'binaryChecksum',
  'prevAutoResetPoints',
]);

/**
 * One history of each shape that the server holds, by file name, with an event on each line.
 * A shape is a workflow's type, its status and the kinds of event and activity in it.
 */
export async function recordHistories(client: Client): Promise<Record<string, string>> {
  const byShape = new Map<string, { label: string; events: any[] }>();
  for await (const { workflowId, runId, type, status } of client.workflow.list()) {
    const history = await client.workflow.getHandle(workflowId, runId).fetchHistory();
    const { events } = JSON.parse(historyToJSON(history), scrub);
    const label = `${type}-${status.name.toLowerCase().replaceAll('_', '-')}`;
    byShape.set([label, ...new Set(events.map(kindOf).sort())].join(), { label, events });
  }
  const counts: Record<string, number> = {};
  return Object.fromEntries(
    [...byShape.keys()].sort().map((shape) => {
      const { label, events } = byShape.get(shape)!;
      counts[label] = (counts[label] ?? 0) + 1;
      const lines = events.map((event) => `${JSON.stringify(event)}\n`);
      return [`${label}-${counts[label]}.jsonl`, lines.join('')];
    }),
  );
}

function kindOf(event: any): string {
  const started = event.workflowExecutionStartedEventAttributes;
  if (started?.searchAttributes?.indexedFields?.TemporalScheduledById) return 'scheduled';
  const signal = event.workflowExecutionSignaledEventAttributes?.signalName;
  return signal ?? event.activityTaskScheduledEventAttributes?.activityType.name ?? event.eventType;
}

function scrub(key: string, value: any): unknown {
  if (MACHINE_FIELDS.has(key)) return undefined;
  if (value?.kind === 'TASK_QUEUE_KIND_STICKY') return { ...value, name: 'sticky' };
  return value;
}

export function parseHistory(text: string) {
  const events = text
    .trimEnd()
    .split('\n')
    .map((line) => JSON.parse(line));
  const { workflowId, workflowType } = events[0].workflowExecutionStartedEventAttributes;
  return {
    workflowId: workflowId as string,
    type: workflowType.name as string,
    history: { events },
  };
}
