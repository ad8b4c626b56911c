import type { LookupAddress } from 'node:dns';
import { lookup } from 'node:dns/promises';
import { isIP } from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';
import type { Agent } from 'undici';
import { invalid, messageOf, RondoError } from './errors.js';
import { createOutboundPolicy, unbracket } from './outbound-policy.js';

export { readBody, readBodyStart, retryAfterSecs } from './outbound-response.js';

/** The one way out of the process over HTTP. Its errors never show a URL's path or query. */
export interface Outbound {
  /** Refuses non-public addresses when it connects. It has no deadline: pass a `signal`. */
  fetch: typeof globalThis.fetch;
  /** For a URL that is being saved. A name that does not resolve now is accepted. */
  assertAllowedUrl(url: string): Promise<void>;
  /** Drops every connection, calls in flight included. */
  close(): Promise<void>;
}

export interface OutboundOptions {
  /** The entries of RONDO_OUTBOUND_ALLOW. */
  allow: string[];
  /** Defaults to the system's resolver. */
  resolve?: (host: string) => Promise<LookupAddress[]>;
}

const SAVE_LOOKUP_TIMEOUT_MS = 2000;

export function createOutbound({
  allow,
  resolve = (host) => lookup(host, { all: true }),
}: OutboundOptions): Outbound {
  const permits = createOutboundPolicy(allow);
  let agent: Promise<Agent> | undefined;

  async function resolveAllowed(host: string): Promise<LookupAddress[]> {
    const family = isIP(host);
    const found = family === 0 ? await resolve(host) : [{ address: host, family }];
    const allowed = found.filter(({ address }) => permits(host, address));
    if (allowed.length > 0) return allowed;
    throw invalid(
      'outbound_forbidden',
      `The host "${host}" is not a public address; an operator can allow it in RONDO_OUTBOUND_ALLOW.`,
    );
  }

  return {
    async fetch(input, init) {
      const request = input instanceof Request ? input : undefined;
      const url = parseHttpUrl(input instanceof Request ? input.url : String(input));
      agent ??= import('./outbound-agent.js').then((m) => m.createGuardedAgent(resolveAllowed));
      // Node's types describe its bundled undici, whose dispatchers ours can stand in for.
      const dispatcher = (await agent) as unknown as RequestInit['dispatcher'];
      try {
        return await fetch(input, { ...init, dispatcher });
      } catch (error) {
        throw (init?.signal ?? request?.signal)?.aborted ? error : explain(error, url);
      }
    },

    async assertAllowedUrl(url) {
      const host = unbracket(parseHttpUrl(url).hostname);
      const tooSlow = sleep(SAVE_LOOKUP_TIMEOUT_MS, undefined, { ref: false });
      await Promise.race([resolveAllowed(host), tooSlow]).catch((error: unknown) => {
        if (error instanceof RondoError) throw error;
      });
    },

    async close() {
      await (await agent)?.destroy();
    },
  };
}

function parseHttpUrl(text: string): URL {
  const url = URL.canParse(text) ? new URL(text) : undefined;
  if (url?.protocol !== 'http:' && url?.protocol !== 'https:') {
    throw invalid('invalid_url', 'The URL must be absolute and start with http:// or https://.');
  }
  if (url.username !== '' || url.password !== '') {
    throw invalid('invalid_url', `The URL for "${url.host}" must not hold a user or a password.`);
  }
  return url;
}

/** fetch's own messages quote URLs and header values, so the original is not kept as a cause. */
function explain(error: unknown, url: URL): RondoError {
  const cause = error instanceof Error ? error.cause : undefined;
  if (cause instanceof RondoError) return cause;
  const reason = messageOf(cause ?? error)
    .trim()
    .replace(/\.$/, '');
  if (cause === undefined || reason === 'bad port') {
    const problem = /header/i.test(reason) ? 'a header has a character that HTTP forbids' : reason;
    return invalid('invalid_request', `The request to "${url.host}" cannot be sent: ${problem}.`);
  }
  const message = `The request to "${url.host}" failed: ${reason || 'network error'}.`;
  return new RondoError('unavailable', 'outbound_failed', message);
}
