import { createHmac, timingSafeEqual } from 'node:crypto';

/** Lower-case hex of HMAC-SHA256 over `{timestamp}.{body}`, where the body is the bytes sent. */
export function sign(secret: string, timestamp: string, body: Uint8Array): string {
  return createHmac('sha256', secret).update(`${timestamp}.`).update(body).digest('hex');
}

export interface SignedRequest {
  signature: string;
  /** Unix seconds. */
  timestamp: string;
  body: Uint8Array;
}

/** Whether the request was signed with `secret` no further than `toleranceSecs` from `now`. */
export function verify(
  secret: string,
  { signature, timestamp, body }: SignedRequest,
  now: Date,
  toleranceSecs: number,
): boolean {
  if (!/^[0-9a-f]{64}$/i.test(signature) || !/^\d+$/.test(timestamp)) return false;
  if (Math.abs(now.getTime() / 1000 - Number(timestamp)) > toleranceSecs) return false;
  const expected = sign(secret, timestamp, body);
  return timingSafeEqual(Buffer.from(signature, 'hex'), Buffer.from(expected, 'hex'));
}
