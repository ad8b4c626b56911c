import { randomUUID } from 'node:crypto';
import { once } from 'node:events';
import { createServer, type IncomingMessage } from 'node:http';
import type { AddressInfo } from 'node:net';
import { text } from 'node:stream/consumers';
import { WebSocketServer, type WebSocket } from 'ws';

const TOKEN = 'discord-test-token';
const DIRECT_MESSAGES = 1 << 12;
const BOT = { id: '100000000000000001', username: 'rondo', bot: true };
const Op = { dispatch: 0, heartbeat: 1, identify: 2, resume: 6, invalid: 9, hello: 10, ack: 11 };

type Reply = [status: number, body?: unknown, headers?: Record<string, string>];

interface Session {
  socket: WebSocket | null;
  intents: number;
  /** Every event so far, which is what a resume replays from. */
  events: string[];
}

interface Channel {
  messages: any[];
  /** The body of each accepted Create Message request. */
  posts: any[];
  /** What the coming requests to post or list its messages get; null lets one through. */
  troubles: (Reply | null | 'lose_reply')[];
}

export type MockDiscord = Awaited<ReturnType<typeof startDiscord>>;
export type DiscordUser = ReturnType<MockDiscord['user']>;

export const refusals = {
  cannotMessage: [403, { code: 50007, message: 'Cannot send messages to this user' }],
  outage: [502, { code: 0, message: 'Bad Gateway' }],
  rateLimit: [
    429,
    { message: 'You are being rate limited.', retry_after: 1, global: false },
    { 'retry-after': '1', 'x-ratelimit-scope': 'shared' },
  ],
} satisfies Record<string, Reply>;

/** The part of Discord's REST API and gateway, version 10, that a bot for direct messages uses. */
export async function startDiscord() {
  const sessions = new Map<string, Session>();
  const channels = new Map<string, Channel>();
  let lastSnowflake = 1_300_000_000_000_000_000n;
  const snowflake = () => String(++lastSnowflake);

  const server = createServer(async (request, response) => {
    const [status, body, headers] = answer(request, await text(request));
    response.writeHead(status, {
      ...(body ? { 'content-type': 'application/json' } : {}),
      ...headers,
    });
    response.end(JSON.stringify(body));
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const host = `127.0.0.1:${(server.address() as AddressInfo).port}`;
  const gateway = new WebSocketServer({ server }).on('connection', greet);

  function answer({ url, method, headers }: IncomingMessage, body: string): Reply {
    if (headers.authorization !== `Bot ${TOKEN}`)
      return [401, { code: 0, message: '401: Unauthorized' }];
    const { pathname, searchParams } = new URL(url!, `http://${host}`);
    if (pathname === '/api/v10/gateway/bot') {
      const limit = { total: 1000, remaining: 1000, reset_after: 86_400_000, max_concurrency: 1 };
      return [200, { url: `ws://${host}`, shards: 1, session_start_limit: limit }];
    }
    const [, id, action] = /^\/api\/v10\/channels\/(\d+)\/(messages|typing)$/.exec(pathname) ?? [];
    const channel = channels.get(id ?? '');
    if (!channel) return [404, { code: 10003, message: 'Unknown Channel' }];
    if (action === 'typing') return [204];
    if (method === 'POST') return createMessage(id!, channel, JSON.parse(body));
    const trouble = channel.troubles.shift();
    if (Array.isArray(trouble)) return trouble;
    const later = channel.messages.filter((m) => BigInt(m.id) > BigInt(searchParams.get('after')!));
    return [200, later.slice(0, Number(searchParams.get('limit') ?? 50)).reverse()];
  }

  function createMessage(channelId: string, channel: Channel, body: any): Reply {
    const trouble = channel.troubles.shift();
    if (Array.isArray(trouble)) return trouble;
    const { content, nonce, enforce_nonce } = body;
    if (!content.trim()) return [400, { code: 50006, message: 'Cannot send an empty message' }];
    if ([...content].length > 2000 || nonce?.length > 25) {
      return [400, { code: 50035, message: 'Invalid Form Body' }];
    }
    const earlier = enforce_nonce && channel.messages.find((message) => message.nonce === nonce);
    if (earlier) return [200, earlier];
    channel.posts.push(body);
    const message = publish(channelId, { author: BOT, content, nonce });
    return trouble === 'lose_reply' ? refusals.outage : [200, message];
  }

  function publish(channel_id: string, fields: object) {
    const message = { id: snowflake(), channel_id, type: 0, attachments: [], ...fields };
    channels.get(channel_id)?.messages.push(message);
    for (const session of sessions.values()) {
      if (session.intents & DIRECT_MESSAGES) dispatch(session, 'MESSAGE_CREATE', message);
    }
    return message;
  }

  function dispatch(session: Session, t: string, d: unknown) {
    const event = JSON.stringify({ op: Op.dispatch, t, s: session.events.length + 1, d });
    session.events.push(event);
    session.socket?.send(event);
  }

  function greet(socket: WebSocket) {
    const send = (op: number, d?: unknown) => socket.send(JSON.stringify({ op, d }));
    send(Op.hello, { heartbeat_interval: 45_000 });
    socket.on('message', (data) => {
      const { op, d } = JSON.parse(String(data));
      if (op === Op.heartbeat) return send(Op.ack);
      if (d.token !== TOKEN) return socket.close(4004, 'Authentication failed.');
      if (op === Op.identify) return identify(socket, d.intents);
      const session = op === Op.resume && sessions.get(d.session_id);
      if (!session) return send(Op.invalid, false);
      session.socket = socket;
      for (const event of session.events.slice(d.seq)) socket.send(event);
      dispatch(session, 'RESUMED', {});
    });
    socket.on('close', (code) => {
      for (const [id, session] of sessions) {
        if (session.socket !== socket) continue;
        session.socket = null;
        if (code === 1000 || code === 1001) sessions.delete(id);
      }
    });
  }

  function identify(socket: WebSocket, intents: number) {
    const [session_id, session] = [randomUUID(), { socket, intents, events: [] }];
    sessions.set(session_id, session);
    const resume_gateway_url = `ws://${host}`;
    dispatch(session, 'READY', { v: 10, user: BOT, guilds: [], session_id, resume_gateway_url });
  }

  return {
    env: { DISCORD_BOT_TOKEN: TOKEN, DISCORD_API_URL: `http://${host}/api` },
    connected: () => [...sessions.values()].filter((session) => session.socket).length,
    /** Cuts every connection. Unless the sessions are forgotten, they can be resumed. */
    disconnect({ forget = false } = {}) {
      for (const session of sessions.values()) session.socket = null;
      for (const socket of gateway.clients) socket.terminate();
      if (forget) sessions.clear();
    },
    /** A person, and their direct messages with the bot. */
    user(username: string) {
      const [id, channelId] = [snowflake(), snowflake()];
      const channel: Channel = { messages: [], posts: [], troubles: [] };
      channels.set(channelId, channel);
      return {
        ...{ id, username, posts: channel.posts, troubles: channel.troubles },
        write: (content: string) => publish(channelId, { author: { id, username }, content }),
        heard: (): string[] => channel.posts.map((post) => post.content),
      };
    },
    async close() {
      for (const socket of gateway.clients) socket.terminate();
      server.closeAllConnections();
      await once(server.close(), 'close');
    },
  };
}
