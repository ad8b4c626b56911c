import { createHash } from 'node:crypto';

export type Random = ReturnType<typeof seeded>;

/** Each purpose has its own stream, so the timing of one cannot change the choices of another. */
export function seeded(seed: number, purpose: string) {
  let drawn = 0;
  const fraction = () =>
    createHash('sha256').update(`${seed}/${purpose}/${drawn++}`).digest().readUInt32BE() / 2 ** 32;
  const below = (bound: number) => Math.floor(fraction() * bound);
  return {
    fraction,
    below,
    chance: (probability: number) => fraction() < probability,
    /** Deals all the cards before it shuffles again, so even a short run sees each of them. */
    *deal<T>(cards: readonly T[]): Generator<T, never> {
      for (;;) {
        const deck = [...cards];
        while (deck.length > 0) yield deck.splice(below(deck.length), 1)[0]!;
      }
    },
  };
}
