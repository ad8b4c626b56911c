import { randomBytes } from 'node:crypto';
import { invalid } from '../../platform/errors.js';
import {
  assertRecent,
  assertSigned,
  hmacSha256,
  requiredHeader,
  textAt,
  type Delivery,
  type Provider,
} from './provider.js';

const SECRET = /^(?:whsec_)?([A-Za-z0-9+/]{2,}={0,2})$/;

/** Standard Webhooks, with symmetric (`v1`) signatures. */
export const standard: Provider = {
  verify(delivery, verification) {
    const given = field(delivery, 'signature').split(' ');
    const timestamp = field(delivery, 'timestamp');
    const prefix = `${field(delivery, 'id')}.${timestamp}.`;
    const expected = verification.secrets
      .flatMap((secret) => keyOf(secret) ?? [])
      .map((key) => `v1,${hmacSha256(key, prefix, delivery.body).toString('base64')}`);
    assertSigned('webhook-signature', given, expected);
    assertRecent(timestamp, verification);
  },
  label: (delivery, payload) => ({
    type: textAt(payload, 'type'),
    deliveryId: field(delivery, 'id'),
  }),
  newSecret: () => `whsec_${randomBytes(32).toString('base64')}`,
  assertSecret(secret) {
    if (keyOf(secret)) return;
    throw invalid('invalid_secret', 'A Standard Webhooks secret is whsec_ followed by base64.');
  },
};

/** Svix, from which the standard comes, sends the same headers under its own name. */
function field(delivery: Delivery, name: string): string {
  const branded = !delivery.header(`webhook-${name}`) && delivery.header(`svix-${name}`);
  return branded || requiredHeader(delivery, `webhook-${name}`);
}

function keyOf(secret: string): Buffer | undefined {
  const base64 = SECRET.exec(secret)?.[1];
  return base64 === undefined ? undefined : Buffer.from(base64, 'base64');
}
