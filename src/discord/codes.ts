import { randomInt } from 'node:crypto';
import type { Agent } from '../agents/store.js';
import { lockInbox } from '../inbox/inboxes.js';
import { addSecs, iso } from '../platform/clock.js';
import { sha256Hex } from '../platform/crypto.js';
import { isUniqueViolation, type Tx } from '../platform/database.js';
import { conflict } from '../platform/errors.js';
import type { Platform } from '../platform/platform.js';
import { findLink } from './links.js';
import { discordSettings } from './settings.js';
import type { DirectMessage, LinkTerms } from './tables.js';

/** Without I, O, 0 and 1, which are mistaken for each other. */
const ALPHABET = 'ABCDEFGHJKLMNPQRSTUVWXYZ23456789';
const CODE_LENGTH = 6;

/** A new code replaces the agent's earlier one. */
export async function createCode(
  deps: Platform,
  agent: Agent,
  terms: Omit<LinkTerms, 'agent_id'>,
): Promise<{ code: string; expires_at: string }> {
  const { token, codeSecs } = discordSettings(deps.config);
  if (!token) {
    throw conflict('discord_not_configured', 'Discord is off until DISCORD_BOT_TOKEN is set.');
  }
  const letters = Array.from({ length: CODE_LENGTH }, () => ALPHABET[randomInt(ALPHABET.length)]);
  const code = letters.join('');
  const expires_at = addSecs(deps.clock.now(), codeSecs);
  const row = { ...terms, agent_id: agent.id, code_hash: sha256Hex(code), expires_at };
  try {
    await deps.transact(async (tx) => {
      await lockInbox(tx, agent);
      const link = await findLink(tx, 'agent_id', agent.id);
      if (link) {
        const message = `"${agent.name}" is linked to ${link.username}; unlink that account first.`;
        throw conflict('discord_already_linked', message);
      }
      await tx
        .insertInto('discord_codes')
        .values(row)
        .onConflict((on) => on.column('agent_id').doUpdateSet(row))
        .execute();
    });
  } catch (error) {
    if (isUniqueViolation(error)) return createCode(deps, agent, terms);
    throw error;
  }
  return { code, expires_at: iso(expires_at) };
}

/** Uses a code up. The caller holds the account's lock, which makes the count of guesses exact. */
export async function redeemCode(
  { clock, config }: Pick<Platform, 'clock' | 'config'>,
  tx: Tx,
  message: DirectMessage,
  code: string,
): Promise<LinkTerms | 'wrong' | 'too_many_guesses'> {
  const { codeSecs, maxGuesses } = discordSettings(config);
  const now = clock.now();
  const guesses = await tx
    .selectFrom('discord_receipts')
    .select('message_id')
    .where((where) => where.and({ user_id: message.userId, is_wrong_guess: true }))
    .where('received_at', '>', addSecs(now, -codeSecs))
    .execute();
  if (guesses.length >= maxGuesses) return 'too_many_guesses';
  const terms = await tx
    .deleteFrom('discord_codes')
    .where('code_hash', '=', sha256Hex(code.toUpperCase()))
    .where('expires_at', '>', now)
    .returning(['agent_id', 'key_id', 'queue_mode'])
    .executeTakeFirst();
  if (terms) return terms;
  await tx
    .updateTable('discord_receipts')
    .set({ is_wrong_guess: true })
    .where('message_id', '=', message.id)
    .execute();
  return 'wrong';
}
