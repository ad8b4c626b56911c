import { once } from 'node:events';
import { createServer, type IncomingHttpHeaders } from 'node:http';
import type { AddressInfo } from 'node:net';
import { buffer } from 'node:stream/consumers';

export interface ReceivedRequest {
  method: string;
  /** With the query string. */
  path: string;
  /** Names are lower case. */
  headers: IncomingHttpHeaders;
  /** The exact bytes received. */
  body: Buffer;
  json(): any;
}

export interface Reply {
  /** Defaults to 200. */
  status?: number;
  headers?: Record<string, string>;
  /** Text and bytes are sent as they are, anything else as JSON. */
  body?: unknown;
}

export type Handler = (request: ReceivedRequest) => Reply | void | Promise<Reply | void>;
export type Receiver = Awaited<ReturnType<typeof startReceiver>>;

/**
 * A loopback HTTP server that records each request before it calls `handler`.
 * A handler that throws drops the connection; one that never settles holds it until `close`.
 */
export async function startReceiver(handler: Handler = () => {}) {
  const requests: ReceivedRequest[] = [];
  const server = createServer(async (incoming, outgoing) => {
    try {
      const received = await buffer(incoming);
      const request = {
        method: incoming.method!,
        path: incoming.url!,
        headers: incoming.headers,
        body: received,
        json: () => JSON.parse(received.toString()),
      };
      requests.push(request);
      const { status = 200, headers, body = '' } = (await handler(request)) ?? {};
      const raw = typeof body === 'string' || body instanceof Uint8Array;
      if (!raw) outgoing.setHeader('content-type', 'application/json');
      outgoing.writeHead(status, headers).end(raw ? body : JSON.stringify(body));
    } catch {
      outgoing.destroy();
    }
  });
  // On a loaded machine, closing an idle connection can race with the client's reuse of it.
  server.keepAliveTimeout = 0;
  await once(server.listen(0, '127.0.0.1'), 'listening');

  return {
    /** The origin, with no trailing slash. */
    url: `http://127.0.0.1:${(server.address() as AddressInfo).port}`,
    requests,
    async close() {
      const closed = new Promise((resolve) => server.close(resolve));
      server.closeAllConnections();
      await closed;
    },
  };
}
