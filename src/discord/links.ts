import { findAgentById, type Agent } from '../agents/store.js';
import { lockInbox } from '../inbox/inboxes.js';
import { announce, closeThread, openThread } from '../inbox/threads.js';
import type { Db, Tx } from '../platform/database.js';
import { notFound } from '../platform/errors.js';
import type { Platform } from '../platform/platform.js';
import type { DirectMessage, Link, LinkTerms } from './tables.js';

export function findLink(
  db: Db,
  by: 'agent_id' | 'thread_id' | 'user_id',
  id: string,
): Promise<Link | undefined> {
  return db.selectFrom('discord_links').selectAll().where(by, '=', id).executeTakeFirst();
}

export async function agentOf(db: Db, { agent_id }: LinkTerms): Promise<Agent> {
  const agent = await findAgentById(db, agent_id);
  if (!agent) throw notFound('agent', agent_id);
  return agent;
}

export async function linkAccount(
  { clock }: Pick<Platform, 'clock'>,
  tx: Tx,
  terms: LinkTerms,
  message: DirectMessage,
): Promise<Agent> {
  const agent = await agentOf(tx, terms);
  const now = clock.now();
  await lockInbox(tx, agent);
  // The agent has an account here only if its code was made while another was being used.
  await unlinkAccount(tx, agent);
  const thread = await openThread(
    { tx, agent, now },
    { channel: 'discord', member: message.userId },
  );
  const link = await tx
    .insertInto('discord_links')
    .values({
      ...terms,
      thread_id: thread.id,
      user_id: message.userId,
      username: message.username,
      dm_channel_id: message.channelId,
      last_message_id: message.id,
      created_at: now,
    })
    .returningAll()
    .executeTakeFirstOrThrow();
  const place = { tx, agent, thread };
  await announce(place, 'connector.connected', { connector: 'discord', ...accountOf(link) });
  await announce(place, 'thread.member_joined', accountOf(link));
  return agent;
}

/** Also withdraws a code that has not been used. Does nothing to an agent with neither. */
export async function unlinkAccount(tx: Tx, agent: Agent): Promise<void> {
  await lockInbox(tx, agent);
  await tx.deleteFrom('discord_codes').where('agent_id', '=', agent.id).execute();
  const link = await tx
    .deleteFrom('discord_links')
    .where('agent_id', '=', agent.id)
    .returningAll()
    .executeTakeFirst();
  if (!link) return;
  const thread = await closeThread(tx, link.thread_id);
  await announce({ tx, agent, thread }, 'thread.member_left', accountOf(link));
}

export function accountOf(link: Link): { discord_user_id: string; discord_username: string } {
  return { discord_user_id: link.user_id, discord_username: link.username };
}
