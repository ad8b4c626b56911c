import type { Server } from 'node:http';
import type { AddressInfo } from 'node:net';
import { createAdaptorServer } from '@hono/node-server';
import type { Hono } from 'hono';
import { settlesWithin } from '../platform/concurrency.js';
import type { Config } from '../platform/config.js';
import { conflict, invalid } from '../platform/errors.js';

const DRAIN_MS = 3000;

export interface Listener {
  url: string;
  close(): Promise<void>;
}

export async function listen(app: Hono, { host, port }: Config): Promise<Listener> {
  const server = createAdaptorServer({ fetch: app.fetch }) as Server;
  // Longer than clients and proxies keep an idle connection, so that they close it first.
  server.keepAliveTimeout = 65_000;
  await new Promise<void>((resolve, reject) => {
    server.once('error', (error: NodeJS.ErrnoException) =>
      reject(
        error.code === 'EADDRINUSE'
          ? conflict('port_taken', `Port ${port} is taken; set PORT to another.`)
          : invalid('cannot_listen', `Cannot listen on ${host}:${port}: ${error.message}.`),
      ),
    );
    server.listen(port, host, resolve);
  });
  const bound = (server.address() as AddressInfo).port;
  return {
    url: `http://${host.includes(':') ? `[${host}]` : host}:${bound}`,
    async close() {
      await settlesWithin(new Promise((resolve) => server.close(resolve)), DRAIN_MS);
      server.closeAllConnections();
    },
  };
}

/** Where senders reach this service: RONDO_PUBLIC_URL, or else where this request came in. */
export function publicUrlOf(config: Config, requestUrl: string): string {
  return config.publicUrl ?? new URL(requestUrl).origin;
}
