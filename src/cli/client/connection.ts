import { readDevFile } from '../dev/dev-file.js';

export interface Connection {
  url: string;
  token: string;
}

/** The server that the settings name, or else the `rondo dev` of this machine. */
export function connectionFrom(env: NodeJS.ProcessEnv, urlOption?: string): Connection {
  const givenUrl = urlOption ?? env.RONDO_URL?.trim();
  const givenToken = env.RONDO_TOKEN?.trim();
  if (givenToken && /[^\x20-\x7e]/.test(givenToken)) {
    throw new Error('RONDO_TOKEN holds a character that no token has; copy it again.');
  }
  const dev = givenUrl && givenToken ? undefined : readDevFile(env);
  const named = givenUrl || dev?.url;
  if (!named) throw new Error('Start `rondo dev`, or set RONDO_URL and RONDO_TOKEN.');
  const url = baseUrl(named);
  // The token of `rondo dev` is an admin's, and goes to no other address.
  const token = givenToken || (dev && baseUrl(dev.url) === url ? dev.token : undefined);
  if (!token) throw new Error(`Set RONDO_TOKEN to a token for ${url}.`);
  return { url, token };
}

function baseUrl(text: string): string {
  const url = URL.canParse(text) ? new URL(text) : undefined;
  if (!url || !/^https?:$/.test(url.protocol)) {
    throw new Error(`The server's URL must start with http:// or https://, unlike "${text}".`);
  }
  return url.origin + url.pathname.replace(/(\/api\/v1)?\/*$/, '');
}
