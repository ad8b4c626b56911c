import type { Deps } from '../deps.js';
import type { FiresRecorded, ToolCalled } from '../platform/telemetry.js';
import { meterOf, type Meter } from './meter.js';
import { boundedNames, OTHER } from './names.js';
import { metricSettings } from './settings.js';
import { ADMIN_CALLER } from './subjects.js';
import { labelValues } from './totals.js';

/** A backfill's due times are long past, and a fire by hand has none of its own. */
const NEVER_LATE = ['backfill', 'run_now'];

/** Counts what the features of this process report. */
export async function countTelemetry(deps: Deps, builtInTools: string[]): Promise<void> {
  const { db, telemetry, config } = deps;
  const meter = meterOf(deps);
  const { maxNames } = metricSettings(config);
  const [tools, models] = await Promise.all([
    labelValues(db, 'rondo_tool_calls_total', 'tool'),
    labelValues(db, 'rondo_model_tokens_total', 'model'),
  ]);
  const toolLabel = boundedNames(maxNames, tools, builtInTools);
  const modelLabel = boundedNames(maxNames, models);

  telemetry.on('fires', (fires) => countFires(meter, fires));
  telemetry.on('toolCall', (call) => countToolCall(meter, toolLabel(call.tool ?? OTHER), call));
  telemetry.on('modelUse', ({ model, usage }) => {
    const kinds = { prompt: usage.prompt_tokens, completion: usage.completion_tokens };
    for (const [kind, tokens] of Object.entries(kinds)) {
      // The figure comes from a server that a collection chose, and the total is kept for good.
      if (!Number.isSafeInteger(tokens) || tokens < 0) continue;
      meter.totals.count('rondo_model_tokens_total', { model: modelLabel(model), kind }, tokens);
    }
  });
  telemetry.on('callbackAttempt', ({ status }) => {
    const outcome = status === 'pending' ? 'retrying' : status;
    meter.totals.count('rondo_callback_attempts_total', { outcome });
  });
}

function countFires({ totals }: Meter, fires: FiresRecorded): void {
  const { source, outcome, count, latenessMs } = fires;
  totals.count('rondo_fires_total', { source, outcome }, count);
  if (latenessMs === undefined || NEVER_LATE.includes(source)) return;
  totals.observe('rondo_fire_lateness_seconds', { source }, latenessMs);
}

function countToolCall(meter: Meter, tool: string, call: ToolCalled): void {
  meter.minutes.record('tool', tool, { ...call, caller: call.keyId ?? ADMIN_CALLER });
  meter.totals.count('rondo_tool_calls_total', { tool });
  meter.totals.count('rondo_tool_errors_total', { tool }, Number(call.failed));
  meter.totals.observe('rondo_tool_call_duration_seconds', { tool }, call.durationMs);
  meter.countWork({ tool }, call.work);
}
