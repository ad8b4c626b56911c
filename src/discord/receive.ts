import { sql } from 'kysely';
import { sendMessage } from '../inbox/send.js';
import { addSecs } from '../platform/clock.js';
import type { Tx } from '../platform/database.js';
import { RondoError } from '../platform/errors.js';
import type { Platform } from '../platform/platform.js';
import type { Sweep } from '../platform/sweeper.js';
import { redeemCode } from './codes.js';
import { commandIn } from './commands.js';
import { agentOf, findLink, linkAccount, unlinkAccount } from './links.js';
import type { DirectMessage, Link } from './tables.js';

/** Far longer than Discord keeps events for a session to resume. */
const RECEIPT_SECS = 7 * 24 * 3600;

const HOW_TO_LINK =
  'This account is not linked to an agent. Get a link code and send `!link CODE`.';

export type Reaction = { kind: 'none' } | { kind: 'typing' } | { kind: 'notice'; text: string };

/** Handles a direct message once, however many processes hear it and however often. */
export function receive(deps: Platform, message: DirectMessage): Promise<Reaction> {
  return deps.transact(async (tx) => {
    await sql`select pg_advisory_xact_lock(hashtextextended(${`discord:${message.userId}`}, 0))`.execute(
      tx,
    );
    const isFirst = await tx
      .insertInto('discord_receipts')
      .values({ message_id: message.id, user_id: message.userId, received_at: deps.clock.now() })
      .onConflict((on) => on.doNothing())
      .returning('message_id')
      .executeTakeFirst();
    if (!isFirst) return { kind: 'none' };
    const link = await findLink(tx, 'user_id', message.userId);
    const text = await act(deps, tx, message, link);
    // After the inbox's lock, as an unlink takes the two in that order.
    await noteProgress(tx, message);
    return text === undefined ? { kind: 'typing' } : { kind: 'notice', text };
  });
}

/** Gives what the bot itself has to say, if anything. */
async function act(
  deps: Platform,
  tx: Tx,
  message: DirectMessage,
  link: Link | undefined,
): Promise<string | undefined> {
  const command = commandIn(message.content, link !== undefined);
  if (command?.name === 'link') return tryCode(deps, tx, message, command.code, link);
  if (!link) return HOW_TO_LINK;
  if (!command) return forward(deps, tx, message, link);
  const agent = await agentOf(tx, link);
  await unlinkAccount(tx, agent);
  return `Unlinked from ${agent.name}.`;
}

async function tryCode(
  deps: Platform,
  tx: Tx,
  message: DirectMessage,
  code: string,
  earlier: Link | undefined,
): Promise<string> {
  const terms = await redeemCode(deps, tx, message, code);
  if (terms === 'too_many_guesses') return 'Too many wrong codes. Try again later.';
  if (terms === 'wrong')
    return 'That code is wrong, used or expired. Send `!link CODE` with a new one.';
  const left = earlier && (await agentOf(tx, earlier));
  if (left) await unlinkAccount(tx, left);
  const agent = await linkAccount(deps, tx, terms, message);
  const instead = left ? `, in place of ${left.name}` : '';
  return `Linked to ${agent.name}${instead}. Write here to talk to it, or send \`!unlink\` to stop.`;
}

async function forward(
  deps: Platform,
  tx: Tx,
  { id, content, userId, username }: DirectMessage,
  link: Link,
): Promise<string | undefined> {
  if (content.trim() === '') return 'The agent can only read text.';
  try {
    await sendMessage(deps, tx, await agentOf(tx, link), {
      content,
      channel: 'discord',
      writtenOn: 'discord',
      defaultQueueMode: link.queue_mode,
      metadata: { discord_message_id: id, discord_user_id: userId },
      sender: { author: `discord:${username}`, key_id: link.key_id },
    });
    return undefined;
  } catch (error) {
    if (!(error instanceof RondoError)) throw error;
    return `Your message was not passed on. ${error.message}`;
  }
}

async function noteProgress(tx: Tx, { id, userId, username }: DirectMessage): Promise<void> {
  await tx
    .updateTable('discord_links')
    .set({ username, last_message_id: sql`greatest(last_message_id, ${id}::numeric)` })
    .where('user_id', '=', userId)
    .execute();
}

export function receiptSweep({ db, clock }: Platform): Sweep {
  return {
    name: 'forget-discord-receipts',
    everyMs: 3_600_000,
    async run() {
      const now = clock.now();
      const old = addSecs(now, -RECEIPT_SECS);
      await db.deleteFrom('discord_receipts').where('received_at', '<', old).execute();
      await db.deleteFrom('discord_codes').where('expires_at', '<', now).execute();
    },
  };
}
