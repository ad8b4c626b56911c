import { z } from 'zod';
import type { Route } from '../http/route.js';
import { sha256Hex } from '../platform/crypto.js';
import type { Db } from '../platform/database.js';
import { OTHER } from './names.js';
import { labelValues } from './totals.js';

export const subjectSchema = z.object({ uid: z.string(), name: z.string() });

/** An endpoint or a tool. */
export type Subject = z.infer<typeof subjectSchema>;

/** The admin token and runs without a key of their own count as one caller. */
export const ADMIN_CALLER = 'admin';

const NO_ROUTE: Subject = { uid: OTHER, name: OTHER };
const endpoints = new WeakMap<Route, Subject>();

/** The uid follows from the method and path, so it is the same in every process and release. */
export function endpointOf(route: Route | undefined): Subject {
  if (!route) return NO_ROUTE;
  const known = endpoints.get(route);
  if (known) return known;
  const name = `${route.method.toUpperCase()} ${route.path}`;
  const endpoint = { uid: sha256Hex(name).slice(0, 12), name };
  endpoints.set(route, endpoint);
  return endpoint;
}

export function listEndpoints(routes: Route[]): Subject[] {
  const byPath = routes.toSorted((a, b) => a.path.localeCompare(b.path));
  return [...byPath.map(endpointOf), NO_ROUTE];
}

/** Rondo's own tools, and the others that agents have called. A tool's name is its uid. */
export async function listTools(db: Db, builtIn: string[]): Promise<Subject[]> {
  const called = await labelValues(db, 'rondo_tool_calls_total', 'tool');
  return [...new Set([...builtIn, ...called])].sort().map((name) => ({ uid: name, name }));
}
