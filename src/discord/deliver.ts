import { waitingMessages } from '../inbox/messages.js';
import type { Message } from '../inbox/tables.js';
import { addSecs } from '../platform/clock.js';
import { conflict, RondoError } from '../platform/errors.js';
import type { Platform } from '../platform/platform.js';
import type { DiscordClient } from './client.js';
import { findLink } from './links.js';
import { discordSettings } from './settings.js';
import { splitMessage } from './split.js';

/** Delivers a thread's oldest waiting reply, or gives it up. True when another one waits. */
export async function deliverNext(
  deps: Platform,
  discord: DiscordClient,
  threadId: string,
  signal: AbortSignal,
): Promise<boolean> {
  const { db, clock, config } = deps;
  const [message, another] = await waitingMessages(db, 'assistant')
    .where('thread_id', '=', threadId)
    .selectAll()
    .orderBy('seq')
    .limit(2)
    .execute();
  if (!message) return false;
  const row = db.updateTable('messages').where('id', '=', message.id);
  try {
    await postParts(deps, discord, message, signal);
    await row.set({ status: 'delivered', delivered_at: clock.now() }).execute();
  } catch (error) {
    if (signal.aborted || !(error instanceof RondoError)) throw error;
    const deadline = addSecs(message.created_at, discordSettings(config).deliverySecs);
    if (error.retryable && clock.now() < deadline) throw error;
    await row.set({ outcome: 'undeliverable', error: error.message }).execute();
  }
  return another !== undefined;
}

/** Progress is stored after each part, and a part's key covers a crash just before that. */
async function postParts(
  { db }: Platform,
  discord: DiscordClient,
  message: Message,
  signal: AbortSignal,
): Promise<void> {
  const link = await findLink(db, 'thread_id', message.thread_id);
  if (!link) throw conflict('discord_not_linked', 'The Discord account has been unlinked.');
  for (const [at, content] of splitMessage(message.content).entries()) {
    if (at < message.parts_sent) continue;
    await discord.post({
      channelId: link.dm_channel_id,
      content,
      key: `${message.id}:${at}`,
      signal,
    });
    await db
      .updateTable('messages')
      .set({ parts_sent: at + 1 })
      .where('id', '=', message.id)
      .execute();
  }
}
