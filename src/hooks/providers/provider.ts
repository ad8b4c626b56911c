import { createHmac, timingSafeEqual } from 'node:crypto';
import { RondoError } from '../../platform/errors.js';
import { readSegments } from '../../templates/path.js';

/** A request as it arrived. */
export interface Delivery {
  header(name: string): string | undefined;
  body: Buffer;
}

export interface Verification {
  /** Any one of them will do. */
  secrets: string[];
  now: Date;
  toleranceSecs: number;
}

/** What a sender says of its delivery. */
export interface Labels {
  type: string | undefined;
  /** The same when it is sent again. */
  deliveryId: string | undefined;
}

/** How one kind of sender proves itself and names what it sends. */
export interface Provider {
  /** Throws an `unauthenticated` error whose code is the reason. */
  verify(delivery: Delivery, verification: Verification): void;
  label(delivery: Delivery, payload: unknown): Labels;
  /** The reply, if the request only checks the URL and is no event. */
  handshake?(payload: unknown): object | undefined;
  /** Whether the sender takes only an empty 200 for success, and so gets no receipt. */
  wantsEmptyReply?(delivery: Delivery, payload: unknown): boolean;
  newSecret?(): string;
  /** Throws an `invalid` error for a secret that no request could be verified with. */
  assertSecret?(secret: string): void;
}

export function unverified(code: string, message: string): RondoError {
  return new RondoError('unauthenticated', code, message);
}

export function requiredHeader(delivery: Delivery, name: string): string {
  const value = delivery.header(name);
  if (!value) throw unverified('missing_signature', `The request has no ${name} header.`);
  return value;
}

export function hmacSha256(key: string | Buffer, prefix: string, body: Buffer): Buffer {
  return createHmac('sha256', key).update(prefix).update(body).digest();
}

/** A signature's length is no secret; its content is compared in constant time. */
export function assertSigned(header: string, given: string[], expected: string[]): void {
  const same = (a: Buffer, b: Buffer): boolean => a.length === b.length && timingSafeEqual(a, b);
  if (given.some((a) => expected.some((b) => same(Buffer.from(a), Buffer.from(b))))) return;
  throw unverified('bad_signature', `${header} does not match the body and the hook's secret.`);
}

export function assertRecent(timestamp: string, { now, toleranceSecs }: Verification): void {
  if (Math.abs(now.getTime() / 1000 - Number(timestamp)) <= toleranceSecs) return;
  const message = `The request's timestamp is not within ${toleranceSecs} s of now (RONDO_HOOK_TOLERANCE_SECS).`;
  throw unverified('stale_timestamp', message);
}

/** The text at a place in a payload, if that is what it holds. */
export function textAt(payload: unknown, ...path: string[]): string | undefined {
  const value = readSegments(payload, path);
  return typeof value === 'string' && value !== '' ? value : undefined;
}
