import type { Context } from 'hono';
import type { z } from 'zod';
import type { Caller } from '../collections/caller.js';
import type { Collection } from '../collections/tables.js';

type ParamName<Path extends string> = Path extends `${string}{${infer Name}}${infer Rest}`
  ? (Name extends `${infer Greedy}*` ? Greedy : Name) | ParamName<Rest>
  : never;

/** `key`: any valid token. `public`: none, so the route verifies the sender itself. */
export type Access = 'key' | 'admin' | 'public';

export interface Request<Path extends string, A extends Access, Query, Body> {
  params: Record<ParamName<Path>, string>;
  query: Query;
  body: Body;
  caller: A extends 'public' ? undefined : Caller;
  /** The path's `{collection}`, already checked against the caller's key. */
  collection: Path extends `${string}{collection}${string}` ? Collection : undefined;
  /** For headers, and for routes that read their own body with `readBytes` or `readForm`. */
  http: Context;
}

interface Description {
  method: 'get' | 'post' | 'put' | 'patch' | 'delete';
  /** The group in the API reference. */
  tag: string;
  summary: string;
  /** Whether a read-only key is refused. By default, every method but GET. */
  writes?: boolean;
  /** 200 by default. With 204 the handler returns nothing. */
  status?: 200 | 201 | 202 | 204;
  /** Describes, for the API reference, a body that the handler reads by itself. */
  ownBody?: Record<string, z.ZodType>;
}

interface Definition<
  Path extends string,
  A extends Access,
  Query extends z.ZodType,
  Body extends z.ZodType,
  Reply extends z.ZodType,
> extends Description {
  /** `{name}` takes one segment, and a last `{name*}` the rest. */
  path: Path;
  access?: A;
  query?: Query;
  /** JSON, whatever the Content-Type says. No body at all reads as `{}`. */
  body?: Body;
  reply?: Reply;
  handle(
    request: Request<Path, A, z.output<Query>, z.output<Body>>,
  ): Promise<z.input<Reply> | Response> | z.input<Reply> | Response;
}

export interface Route extends Description {
  path: string;
  access?: Access;
  query?: z.ZodType;
  body?: z.ZodType;
  reply?: z.ZodType;
  handle(request: {
    params: Record<string, string>;
    query: unknown;
    body: unknown;
    caller: Caller | undefined;
    collection: Collection | undefined;
    http: Context;
  }): unknown;
}

/** One route. Its schemas give the validation, the handler's types and the OpenAPI entry. */
export function route<
  const Path extends string,
  A extends Access = 'key',
  Query extends z.ZodType = z.ZodUnknown,
  Body extends z.ZodType = z.ZodUnknown,
  Reply extends z.ZodType = z.ZodUnknown,
>(definition: Definition<Path, A, Query, Body, Reply>): Route {
  return definition;
}

declare module 'hono' {
  interface ContextVariableMap {
    requestId: string;
    /** Every route of the API. */
    routes: Route[];
    /** Unset when no route matched. */
    route?: Route;
    caller?: Caller;
    /** What the route answered, before it became JSON. */
    reply?: unknown;
    /** Claims memory for a body until the request ends, or throws when too much is held. */
    reserveBytes: (bytes: number) => void;
  }
}
