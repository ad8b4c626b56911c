import { z } from 'zod';
import type { Agent } from '../agents/store.js';
import { findInbox } from '../inbox/inboxes.js';
import { channelSchema, queueModeSchema } from '../inbox/schema.js';
import { iso } from '../platform/clock.js';
import type { Db } from '../platform/database.js';
import { accountOf, findLink } from './links.js';

const account = z.object({ discord_user_id: z.string(), discord_username: z.string() });

export const linkStatusSchema = z.union([
  account.extend({ linked: z.literal(true), queue_mode: queueModeSchema, created_at: z.string() }),
  z.object({ linked: z.literal(false) }),
]);

export const bindingSchema = account
  .partial()
  .extend({ channel: channelSchema, status: z.literal('active'), created_at: z.string() });

export async function linkStatus(db: Db, agent: Agent): Promise<z.infer<typeof linkStatusSchema>> {
  const link = await findLink(db, 'agent_id', agent.id);
  if (!link) return { linked: false };
  const queue_mode = link.queue_mode ?? (await findInbox(db, agent.id))?.queue_mode ?? 'collect';
  return { linked: true, ...accountOf(link), queue_mode, created_at: iso(link.created_at) };
}

export async function bindingsOf(db: Db, agent: Agent): Promise<z.infer<typeof bindingSchema>[]> {
  const api = { channel: 'api', status: 'active', created_at: iso(agent.created_at) } as const;
  const link = await findLink(db, 'agent_id', agent.id);
  if (!link) return [api];
  const created_at = iso(link.created_at);
  return [api, { channel: 'discord', status: 'active', ...accountOf(link), created_at }];
}
