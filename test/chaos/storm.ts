import { createKiller, planKills } from './kills.js';
import { seeded } from './random.js';
import { setUpScenario } from './scenario.js';
import { settle } from './settle.js';
import { planTraffic, sendTraffic } from './traffic.js';
import type { World } from './world.js';

export interface StormOptions {
  seed: number;
  /** At least so many; timed routines and the inbox add theirs. */
  runs: number;
  kills: number;
  /** The most errands begun in a second. */
  rate: number;
  /** Plain text runs in each deck of errands. More of them make a long run cheaper. */
  plain: number;
  /** Cuts the traffic, and its kills, short after so long. */
  maxSecs?: number;
}

/** Sends the traffic while it kills things, then lets Rondo recover. Gives the kills that it made. */
export async function storm(world: World, options: StormOptions, say?: (line: string) => void) {
  const kills = planKills(seeded(options.seed, 'kills'), options.kills);
  const traffic = planTraffic(seeded(options.seed, 'traffic'), options.runs, options.plain);
  const killed: string[] = [];
  const killer = createKiller(world.cluster, kills, ({ part, downMs }) => {
    killed.push(part);
    const accepted = world.journal.runs.size;
    say?.(`Kill ${killed.length}: ${part}, for ${downMs} ms, after ${accepted} accepted runs`);
  });

  await setUpScenario(world);
  await sendTraffic(world, traffic, options, killer.advanceTo);
  await killer.allBack();
  world.journal.calmAt = Date.now();
  say?.('All traffic is answered; waiting for Rondo to finish');
  await settle(world);
  return killed;
}
