import { mkdtempSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import type { Findings } from './checks/index.js';
import { PARTS } from './cluster.js';
import type { Records } from './records.js';
import type { World } from './world.js';

const FAULTS_SHOWN = 10;

function tally(values: string[]) {
  const counts = new Map<string, number>();
  for (const value of values.toSorted()) counts.set(value, (counts.get(value) ?? 0) + 1);
  return [...counts].map(([value, count]) => `${count} ${value}`).join(', ');
}

/** What happened, which shows whether the kills hit anything. */
export function describeStorm({ client, outside }: World, records: Records, killed: string[]) {
  const { effects, callbacks } = outside;
  const taken = callbacks.filter(({ wasTaken }) => wasTaken);
  const repeats = (keys: string[]) => keys.length - new Set(keys).size;
  return [
    `Kills: ${tally(killed)}`,
    `Runs: ${tally(records.runs.map(({ status }) => status))}`,
    `Their sources: ${tally(records.runs.map(({ source }) => source))}`,
    ...[...records.ledgers].map(
      ([name, fires]) => `Ledger of ${name}: ${tally(fires.map(({ outcome }) => outcome))}`,
    ),
    `Recommendations: ${tally(records.recommendations.map(({ status }) => status))}`,
    `Requests sent again: ${client.seen.repeats}`,
    `Calls made again under their key: ${repeats(effects.map(({ key }) => key))}`,
    `Callbacks that arrived again: ${repeats(taken.map(({ deliveryId }) => deliveryId))}`,
  ].join('\n');
}

export function describeFindings(findings: Findings) {
  return Object.entries(findings)
    .flatMap(([name, { checked, faults }]) => [
      `${faults.length > 0 ? 'FAIL' : 'ok  '} ${name}: ${checked} checked, ${faults.length} faults`,
      ...faults.slice(0, FAULTS_SHOWN).map((fault) => `       ${fault}`),
    ])
    .join('\n');
}

/** Keeps what explains a failure, since the servers and their data go. Gives the folder. */
export function saveEvidence({ cluster, outside }: World, records: Records, findings: Findings) {
  const dir = mkdtempSync(join(tmpdir(), 'rondo-chaos-'));
  for (const part of PARTS) writeFileSync(join(dir, `${part}.log`), cluster.logOf(part));
  const { effects, callbacks } = outside;
  const files = { findings, effects, callbacks, ...records, ledgers: [...records.ledgers] };
  for (const [name, value] of Object.entries(files)) {
    if (typeof value === 'object') writeFileSync(join(dir, `${name}.json`), JSON.stringify(value));
  }
  return dir;
}
