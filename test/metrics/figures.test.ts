import { readFileSync } from 'node:fs';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { newQueryStats } from '../../src/knowledge/query-tracker.js';
import { METRICS } from '../../src/metrics/catalog.js';
import { exposition } from '../../src/metrics/exposition.js';
import { presentLastHour } from '../../src/metrics/last-hour.js';
import { boundedNames } from '../../src/metrics/names.js';
import { percentileMs, sumOf, tallyOf } from '../../src/metrics/tally.js';

const call = (durationMs: number, caller?: string, failed = false) =>
  tallyOf({ durationMs, caller, failed, work: newQueryStats() });

describe('tallies', () => {
  it('give the 95th percentile of all processes together, within 2%', () => {
    const durations = fc.array(fc.double({ min: 0.01, max: 1e8, noNaN: true }), { minLength: 1 });
    const property = fc.property(fc.array(durations, { minLength: 1 }), (processes) => {
      const stored = processes.map((one) => JSON.stringify(sumOf(one.map((ms) => call(ms)))));
      const sorted = processes.flat().sort((a, b) => a - b);
      const exact = sorted[Math.ceil((sorted.length * 95) / 100) - 1]!;
      const found = percentileMs(sumOf(stored.map((json) => JSON.parse(json))), 95);
      expect(Math.abs(found / exact - 1)).toBeLessThan(0.02);
    });
    fc.assert(property, { seed: 1 });
  });

  it('count a caller once a minute, and weigh the average by calls', () => {
    const busy = sumOf([call(10, 'a'), call(10, 'a', true), call(10, 'b'), call(10)]);
    expect(presentLastHour([busy, sumOf([]), call(60, 'a')])).toMatchObject({
      RPS: [4 / 60, 0, 1 / 60],
      ErrorRates: [0.25, 0, 0],
      UniqueUsers: [2, 0, 1],
      AverageLatencyLastHour: 20,
    });
  });
});

describe('the Prometheus text', () => {
  it('has cumulative buckets', () => {
    const metric = 'rondo_run_duration_seconds';
    const parts = Object.entries({ 0.5: 2, 10: 1, Infinity: 1, sum: 90_007 });
    const totals = parts.map(([part, value]) => ({ metric, labels: '{}', part, value }));
    expect(exposition(totals, []).split('\n')).toEqual(
      expect.arrayContaining([
        `# TYPE ${metric} histogram`,
        `${metric}_bucket{le="0.25"} 0`,
        `${metric}_bucket{le="0.5"} 2`,
        `${metric}_bucket{le="21600"} 3`,
        `${metric}_bucket{le="+Inf"} 4`,
        `${metric}_sum 90007`,
        `${metric}_count 4`,
      ]),
    );
  });

  it('escapes a name that a user chose', () => {
    const labels = JSON.stringify({ tool: 'a"b\\c\nd' });
    const text = exposition([{ metric: 'rondo_tool_calls_total', labels, part: '', value: 1 }], []);
    expect(text).toContain(String.raw`rondo_tool_calls_total{tool="a\"b\\c\nd"} 1`);
  });
});

it('keeps stored and built-in names when the limit is reached', () => {
  const label = boundedNames(2, ['stored', 'search', 'other'], ['search']);
  const names = ['x'.repeat(5000), 'new', 'newer', 'stored', 'search', 'new'];
  expect(names.map(label)).toEqual(['other', 'new', 'other', 'stored', 'search', 'new']);
});

it('documents every counter and histogram', () => {
  const page = readFileSync('docs/metrics.md', 'utf8');
  expect(Object.keys(METRICS).filter((name) => !page.includes(`\`${name}\``))).toEqual([]);
});
