import { setTimeout as sleep } from 'node:timers/promises';
import { messageOf } from '../../src/platform/errors.js';
import { waitFor } from '../support/wait.js';
import { ERRANDS } from './errands.js';
import type { Random } from './random.js';
import type { World } from './world.js';

type Kind = keyof typeof ERRANDS;

/** How many of each errand a deck holds, beside its plain text runs. */
const MIX: Record<Exclude<Kind, 'text'>, number> = {
  sync: 8,
  event: 20,
  hook: 20,
  calls: 4,
  message: 3,
  agent: 1,
  failing: 1,
  cancel: 1,
  'fan-out': 1,
  approve: 1,
  reject: 1,
  'leave-routine': 1,
  'pause-routine': 1,
  'delete-routine': 1,
};

const MAX_IN_FLIGHT = 48;
/** Rondo accepts work faster than it does it, so a slow machine's queue would grow without end. */
const MAX_BACKLOG = 150;
const ERRANDS_PER_LOOK = 25;

const startsRun = (kind: Kind) => kind !== 'message' && !kind.endsWith('-routine');

/** Whole decks, so that every kind of errand is there, until they start at least `runs` runs. */
export function planTraffic(random: Random, runs: number, plain: number): Kind[] {
  const deck = Object.entries({ ...MIX, text: plain }).flatMap(([kind, count]) =>
    Array<Kind>(count).fill(kind as Kind),
  );
  const decks = Math.ceil(runs / deck.filter(startsRun).length);
  const cards = random.deal(deck);
  return Array.from({ length: decks * deck.length }, () => cards.next().value);
}

/** Ends when every errand that it began has had its answer. */
export async function sendTraffic(
  world: World,
  plan: Kind[],
  { rate, maxSecs = Infinity }: { rate: number; maxSecs?: number },
  onProgress: (fraction: number) => Promise<void>,
) {
  const inFlight = new Set<Promise<unknown>>();
  const deadline = Date.now() + maxSecs * 1000;
  for (const [index, kind] of plan.entries()) {
    if (Date.now() > deadline) break;
    const ticket = `${kind}-${index}`;
    const errand: Promise<unknown> = ERRANDS[kind](world, ticket)
      .catch((error) => world.client.seen.badReplies.push(`${ticket}: ${messageOf(error)}`))
      .finally(() => inFlight.delete(errand));
    inFlight.add(errand);
    await sleep(1000 / rate);
    await onProgress((index + 1) / plan.length);
    if (index % ERRANDS_PER_LOOK === 0) await waitForRoom(world);
    if (inFlight.size >= MAX_IN_FLIGHT) await Promise.race(inFlight);
  }
  await Promise.all(inFlight);
}

/** While Postgres is down the backlog is unknown, and traffic goes on so that it meets the outage. */
function waitForRoom({ cluster }: World) {
  const hasRoom = () =>
    cluster.sql('select count(*)::int as runs from runs where check_at is not null').then(
      ([{ runs }]) => runs < MAX_BACKLOG,
      () => true,
    );
  return waitFor(hasRoom, { timeoutMs: 300_000, intervalMs: 250 });
}
