import { createContext, use } from 'react';
import { path } from '../lib/url.js';

export interface Me {
  name: string;
  admin: boolean;
  collection: string | null;
  read_only: boolean;
}

export interface Collection {
  name: string;
}

export interface Session {
  me: Me;
  collection: string;
  /** The console's address of something in this collection. */
  href: (...segments: string[]) => string;
}

export const SessionContext = createContext<Session | null>(null);

export function createSession(me: Me, collection: string): Session {
  const href = (...segments: string[]): string =>
    [path`/c/${collection}`, ...segments.map(encodeURIComponent)].join('/');
  return { me, collection, href };
}

export function useSession(): Session {
  const session = use(SessionContext);
  if (!session) throw new Error('This page needs a collection.');
  return session;
}
