import type { API } from '@discordjs/core';
import type { RESTOptions } from '@discordjs/rest';
import { sha256Hex } from '../platform/crypto.js';
import { invalid, messageOf, RondoError } from '../platform/errors.js';
import type { Platform } from '../platform/platform.js';
import { discordSettings } from './settings.js';

const MAX_NONCE_CHARS = 25;

export interface Post {
  channelId: string;
  content: string;
  /** For a few minutes, Discord makes one message of all posts with the same key. */
  key: string;
  signal?: AbortSignal;
}

export interface DiscordClient {
  api(): Promise<API>;
  /** Throws a retryable error unless Discord refused the message itself. */
  post(post: Post): Promise<void>;
}

/** The library is loaded at first use, and keeps to Discord's rate limits by itself. */
export function createDiscordClient(deps: Pick<Platform, 'config' | 'outbound'>): DiscordClient {
  let loading: Promise<API> | undefined;

  async function api(): Promise<API> {
    const { token } = discordSettings(deps.config);
    if (!token) {
      const message = 'DISCORD_BOT_TOKEN is not set in this process.';
      throw new RondoError('unavailable', 'discord_not_configured', message);
    }
    const loaded = await (loading ??= load(deps));
    // The library forgets its token after a 401, and would then report that one is missing.
    loaded.rest.setToken(token);
    return loaded;
  }

  async function post({ channelId, content, key, signal }: Post): Promise<void> {
    const nonce = sha256Hex(key).slice(0, MAX_NONCE_CHARS);
    const body = { content, nonce, enforce_nonce: true, allowed_mentions: { parse: [] } };
    const { channels } = await api();
    await channels.createMessage(channelId, body, { signal }).catch((error: unknown) => {
      throw explained(error);
    });
  }

  return { api, post };
}

async function load({ config, outbound }: Pick<Platform, 'config' | 'outbound'>): Promise<API> {
  const [{ API }, { REST }] = await Promise.all([
    import('@discordjs/core'),
    import('@discordjs/rest'),
  ]);
  // The library describes fetch with the types of its own copy of undici.
  const makeRequest = outbound.fetch as unknown as RESTOptions['makeRequest'];
  return new API(new REST({ version: '10', api: discordSettings(config).apiUrl, makeRequest }));
}

/** Whether asking again is useless. A bad token is not such a case: the operator can mend it. */
export function isRefusal(error: unknown): boolean {
  return [400, 403, 404].includes((error as { status?: number }).status ?? 0);
}

function explained(error: unknown): RondoError {
  const reason = messageOf(error).replace(/\.$/, '');
  if (isRefusal(error)) {
    return invalid('discord_refused', `Discord refused the message: ${reason}.`);
  }
  const message = `Discord did not take the message: ${reason}.`;
  return new RondoError('unavailable', 'discord_unavailable', message);
}
