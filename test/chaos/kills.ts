import { PARTS, type Cluster, type Part } from './cluster.js';
import type { Random } from './random.js';

export interface Kill {
  part: Part;
  /** How much of the traffic has been sent by then, from 0 to 1. */
  at: number;
  downMs: number;
}

/** Kills follow the traffic and not the clock, so a slow machine runs the same plan. */
export function planKills(random: Random, count: number): Kill[] {
  const parts = random.deal(PARTS);
  const kills: Kill[] = [];
  for (let index = 0; index < count; index++) {
    const previous = kills.at(-1);
    const isTogether = previous && random.chance(0.2);
    // Now and then an outage outlasts Rondo's and Temporal's timeouts.
    const isLong = index >= PARTS.length && random.chance(0.1);
    kills.push({
      part: parts.next().value,
      at: isTogether ? previous.at : (index + 0.5 + random.fraction()) / (count + 1),
      downMs: isLong ? 12_000 : random.below(2000),
    });
  }
  return kills;
}

/** Carries out a plan. Outages of different parts overlap freely. */
export function createKiller(cluster: Cluster, plan: Kill[], onKill: (kill: Kill) => void) {
  const waiting = [...plan];
  const restarts = new Map<Part, Promise<void>>();
  return {
    async advanceTo(progress: number) {
      while (waiting[0] && waiting[0].at <= progress) {
        const kill = waiting.shift()!;
        await restarts.get(kill.part);
        onKill(kill);
        restarts.set(kill.part, cluster.bounce(kill.part, kill.downMs));
      }
    },
    allBack: () => Promise.all(restarts.values()),
  };
}
