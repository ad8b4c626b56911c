import { z } from 'zod';
import { percentileMs, sumOf, type Tally } from './tally.js';

const BY_MINUTE = 'for each of 60 minutes, the current one first.';

export const lastHourSchema = z.object({
  RPS: z.array(z.number()).describe(`Calls a second, ${BY_MINUTE}`),
  LatencyP95: z.array(z.number()).describe(`Milliseconds, ${BY_MINUTE}`),
  ErrorRates: z.array(z.number()).describe(`The share of calls that failed, ${BY_MINUTE}`),
  UniqueUsers: z.array(z.int()).describe(`Distinct tokens, ${BY_MINUTE}`),
  TotalCallsLastHour: z.number(),
  TotalErrorsLastHour: z.number(),
  AverageLatencyLastHour: z.number().describe('Milliseconds.'),
  AggregatedQueryTracker: z
    .object({
      TouchedNodes: z.int(),
      TouchedEdges: z.int(),
      SimilarNodes: z.int(),
      Queries: z.int(),
    })
    .describe("The knowledge store's work for these calls."),
});

export type LastHour = z.infer<typeof lastHourSchema>;

export function presentLastHour(minutes: Tally[]): LastHour {
  const { calls, errors, totalMs, work } = sumOf(minutes);
  return {
    RPS: minutes.map((minute) => minute.calls / 60),
    LatencyP95: minutes.map((minute) => toHundredths(percentileMs(minute, 95))),
    ErrorRates: minutes.map((minute) => minute.calls && minute.errors / minute.calls),
    UniqueUsers: minutes.map((minute) => Object.keys(minute.callers).length),
    TotalCallsLastHour: calls,
    TotalErrorsLastHour: errors,
    AverageLatencyLastHour: calls && toHundredths(totalMs / calls),
    AggregatedQueryTracker: {
      TouchedNodes: work.touchedNodes,
      TouchedEdges: work.touchedEdges,
      SimilarNodes: work.similarNodes,
      Queries: work.queries,
    },
  };
}

function toHundredths(value: number): number {
  return Math.round(value * 100) / 100;
}
