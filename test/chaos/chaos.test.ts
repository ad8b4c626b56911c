import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { CHECK_NAMES, inspect, type CheckName, type Findings } from './checks/index.js';
import { PARTS } from './cluster.js';
import { sabotage } from './sabotage.js';
import { storm } from './storm.js';
import { startWorld, type World } from './world.js';

const SEED = 1;
const TIMEOUT_MS = 900_000;

let world: World;
let findings: Findings;

beforeAll(async () => void (world = await startWorld(SEED)));
afterAll(() => world?.stop());

describe('after each part has been killed under load', () => {
  let killed: string[];

  beforeAll(async () => {
    killed = await storm(world, { seed: SEED, runs: 70, plain: 20, kills: 4, rate: 15 });
    ({ findings } = await inspect(world));
  }, TIMEOUT_MS);

  it('has killed all four, and clients felt it', () => {
    expect(killed.toSorted()).toEqual(PARTS.toSorted());
    expect(world.client.seen.repeats).toBeGreaterThan(0);
  });

  it.each(CHECK_NAMES)('the check of %s finds no fault', (name) => {
    expect(findings[name].faults).toEqual([]);
  });
});

describe('after each guarantee has been broken from outside', () => {
  const FAULTS: Record<CheckName, RegExp> = {
    runs: /^text-\d+ has 0 runs/,
    events: /^event-swallowed fired \[\]/,
    messages: /^message-ignored has 0 replies/,
    ledger: /has 0 entries/,
    finished: /of text is running/,
    overlap: /^lax .* overlap in the records/,
    steps: /^calls-\d+ enter ran before its record began/,
    callbacks: /failing-muted never arrived/,
    approvals: /has the pull requests \[\d+,\d+\]/,
    schedules: /^pause-routine-\d+ .* was last asked to be/,
    secrets: /"environment" is in the history of leak/,
    service: /gave 500/,
  };

  beforeAll(async () => {
    await sabotage(world, CHECK_NAMES);
    ({ findings } = await inspect(world));
  }, TIMEOUT_MS);

  it.each(CHECK_NAMES)('the check of %s names the fault', (name) => {
    expect(findings[name].faults).toContainEqual(expect.stringMatching(FAULTS[name]));
  });
});
