import { setTimeout as sleep } from 'node:timers/promises';
import type { APIMessage } from '@discordjs/core';
import type { SessionInfo, WebSocketManager } from '@discordjs/ws';
import { untilAborted } from '../platform/concurrency.js';
import { messageOf } from '../platform/errors.js';
import type { Platform } from '../platform/platform.js';
import type { DiscordClient } from './client.js';

/** Discord resets the token of a bot that identifies 1,000 times in a day. */
const MAX_PAUSE_MS = 600_000;

export interface GatewayListener {
  /** A new session, which is told nothing of what happened before it. */
  onSession(): void;
  onDirectMessage(message: APIMessage): void;
}

interface Connection {
  discord: DiscordClient;
  token: string;
  listener: GatewayListener;
  signal: AbortSignal;
}

/** Stays connected until `signal` aborts. The library mends what it can; this tries the rest anew. */
export async function keepConnected({ log }: Platform, connection: Connection): Promise<void> {
  const { signal } = connection;
  for (let pauseMs = 1000; !signal.aborted; pauseMs = Math.min(pauseMs * 2, MAX_PAUSE_MS)) {
    await connectOnce(connection).catch((error: unknown) => {
      if (signal.aborted) return;
      log.error(`No connection to Discord; next try in ${pauseMs / 1000} s: ${messageOf(error)}`);
    });
    await sleep(pauseMs, undefined, { signal }).catch(() => undefined);
  }
}

async function connectOnce(connection: Connection): Promise<void> {
  const ended = new AbortController();
  const manager = await createManager(connection, ended.signal);
  const { WebSocketShardEvents } = await import('@discordjs/ws');
  const failed = new Promise((_, reject) => manager.on(WebSocketShardEvents.Error, reject));
  try {
    await untilAborted(Promise.all([manager.connect(), failed]), connection.signal);
  } finally {
    ended.abort();
    await manager.destroy();
  }
}

async function createManager(
  { discord, token, listener }: Connection,
  ended: AbortSignal,
): Promise<WebSocketManager> {
  const { GatewayDispatchEvents, GatewayIntentBits } = await import('@discordjs/core');
  const { WebSocketManager, WebSocketShardEvents } = await import('@discordjs/ws');
  const sessions = new Map<number, SessionInfo | null>();
  const manager = new WebSocketManager({
    token,
    rest: (await discord.api()).rest,
    // The text of a direct message needs no privileged intent.
    intents: GatewayIntentBits.DirectMessages,
    // A shard between two attempts ignores `destroy`, but asks for its session before each one.
    retrieveSessionInfo: (shard) =>
      ended.aborted ? new Promise(() => undefined) : (sessions.get(shard) ?? null),
    updateSessionInfo: (shard, session) => void sessions.set(shard, session),
  });
  manager.on(WebSocketShardEvents.Dispatch, (event) => {
    if (event.t === GatewayDispatchEvents.Ready) listener.onSession();
    if (event.t === GatewayDispatchEvents.MessageCreate && !event.d.guild_id) {
      listener.onDirectMessage(event.d);
    }
  });
  return manager;
}
