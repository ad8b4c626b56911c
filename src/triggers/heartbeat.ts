import { recordEvents } from '../events/events.js';
import { eventTopic } from '../events/topics.js';
import { iso } from '../platform/clock.js';
import type { Tx } from '../platform/database.js';
import type { Platform } from '../platform/platform.js';
import { defineSettings, seconds } from '../platform/settings.js';
import type { Sweep } from '../platform/sweeper.js';

export const heartbeatSettings = defineSettings({
  everySecs: seconds('RONDO_HEARTBEAT_EVENT_SECS', 60),
});

const TYPE = 'heartbeat';
const BATCH_SIZE = 1000;

/** Beats fall on multiples of the period, so every process names the same ones and each is raised once. */
export function heartbeatSweep({ transact, clock, config }: Platform): Sweep {
  const periodMs = Math.ceil(heartbeatSettings(config).everySecs * 1000);
  let raisedMs = 0;
  return {
    name: 'heartbeat',
    everyMs: Math.min(periodMs / 4, 1000),
    async run() {
      const beatMs = Math.floor(clock.now().getTime() / periodMs) * periodMs;
      if (beatMs <= raisedMs) return;
      await transact((tx) => raiseBeat(tx, iso(new Date(beatMs))));
      raisedMs = beatMs;
    },
  };
}

async function raiseBeat(tx: Tx, at: string): Promise<void> {
  const listening = await tx
    .selectFrom('subscriptions')
    .select('collection_id')
    .distinct()
    .where('topic', '=', eventTopic(TYPE))
    .where('active', '=', true)
    .orderBy('collection_id')
    .execute();
  const beat = { type: TYPE, payload: { at }, dedupeKey: `${TYPE}:${at}` };
  const events = listening.map((row) => ({ ...beat, collectionId: row.collection_id }));
  while (events.length > 0) await recordEvents(tx, events.splice(0, BATCH_SIZE));
}
