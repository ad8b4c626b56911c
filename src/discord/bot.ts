import { setTimeout as sleep } from 'node:timers/promises';
import type { APIMessage } from '@discordjs/core';
import { forEachLimited } from '../platform/concurrency.js';
import { isDatabaseDown } from '../platform/database.js';
import { messageOf } from '../platform/errors.js';
import type { Platform } from '../platform/platform.js';
import { createDiscordClient, isRefusal, type DiscordClient } from './client.js';
import { keepConnected } from './gateway.js';
import { receive, type Reaction } from './receive.js';
import { discordSettings } from './settings.js';
import type { DirectMessage, Link } from './tables.js';

const PAGE_SIZE = 100;
const RETRY_MS = 1000;

/** The wait before each try to catch up. New messages wait too, so it cannot go on for ever. */
const CATCH_UP_PAUSES_MS = [0, 1000, 5000, 20_000];

/** Discord's DEFAULT and REPLY. The other types are notices, such as that of a pin. */
const WRITTEN_TYPES: number[] = [0, 19];

interface Bot {
  deps: Platform;
  discord: DiscordClient;
  signal: AbortSignal;
}

/** Listens for direct messages, if there is a token. Gives what stops it. */
export function startBot(deps: Platform): () => Promise<unknown> {
  const { token } = discordSettings(deps.config);
  if (!token) return () => Promise.resolve();
  const stopping = new AbortController();
  const bot = { deps, discord: createDiscordClient(deps), signal: stopping.signal };

  // One thing at a time, so that messages join the queue in the order in which they were written.
  let done = Promise.resolve();
  const inOrder = (work: () => Promise<void>): void => {
    done = done.then(work).catch((error: unknown) => {
      if (!bot.signal.aborted) deps.log.error({ err: error }, 'A Discord event was not handled.');
    });
  };
  const listener = {
    onSession: () => inOrder(() => catchUp(bot)),
    onDirectMessage: (message: APIMessage) => inOrder(() => handle(bot, message)),
  };
  const connected = keepConnected(deps, { ...bot, token, listener });
  return async () => {
    stopping.abort();
    await connected;
    await done;
  };
}

async function handle(
  bot: Bot,
  { id, channel_id, author, content, type }: APIMessage,
): Promise<void> {
  if (author.bot || !WRITTEN_TYPES.includes(type)) return;
  const message = {
    id,
    channelId: channel_id,
    userId: author.id,
    username: author.username,
    content,
  };
  const reaction = await despiteOutage(bot, () => receive(bot.deps, message));
  // Not awaited: a rate limit on one conversation must not hold up the others.
  react(bot, message, reaction).catch((error: unknown) => {
    if (!bot.signal.aborted)
      bot.deps.log.warn(`The Discord bot could not react: ${messageOf(error)}`);
  });
}

async function react({ discord }: Bot, message: DirectMessage, reaction: Reaction): Promise<void> {
  const { id, channelId } = message;
  if (reaction.kind === 'typing') await (await discord.api()).channels.showTyping(channelId);
  if (reaction.kind === 'notice')
    await discord.post({ channelId, content: reaction.text, key: id });
}

/** Reads what linked accounts wrote while no process was listening. */
async function catchUp(bot: Bot): Promise<void> {
  const { db, log } = bot.deps;
  let links = await despiteOutage(bot, () => db.selectFrom('discord_links').selectAll().execute());
  for (const pauseMs of CATCH_UP_PAUSES_MS) {
    if (links.length === 0) return;
    await sleep(pauseMs, undefined, { signal: bot.signal });
    const behind: Link[] = [];
    await forEachLimited(links, 4, (link) =>
      catchUpWith(bot, link).catch((error: unknown) => {
        bot.signal.throwIfAborted();
        log.warn(
          { agent_id: link.agent_id },
          `Could not catch up with Discord: ${messageOf(error)}`,
        );
        if (!isRefusal(error)) behind.push(link);
      }),
    );
    links = behind;
  }
}

async function catchUpWith(bot: Bot, { dm_channel_id, last_message_id }: Link): Promise<void> {
  const { channels } = await bot.discord.api();
  for (let after: string | undefined = last_message_id; after !== undefined;) {
    bot.signal.throwIfAborted();
    const page: APIMessage[] = await channels.getMessages(dm_channel_id, {
      after,
      limit: PAGE_SIZE,
    });
    page.sort((a, b) => Number(BigInt(a.id) - BigInt(b.id)));
    for (const message of page) await handle(bot, message);
    after = page[PAGE_SIZE - 1]?.id;
  }
}

/** Discord sends an event once, so it is held here until Postgres is back. */
async function despiteOutage<T>({ signal }: Bot, work: () => Promise<T>): Promise<T> {
  for (;;) {
    try {
      return await work();
    } catch (error) {
      if (!isDatabaseDown(error)) throw error;
      await sleep(RETRY_MS, undefined, { signal });
    }
  }
}
