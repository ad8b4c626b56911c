import { secretsEqual } from '../../platform/crypto.js';
import { github, HUB_SIGNATURE } from './github.js';
import { textAt, unverified, type Delivery, type Provider } from './provider.js';

const TYPE_HEADERS = ['X-Event-Type', 'X-GitHub-Event'];
const ID_HEADERS = ['Idempotency-Key', 'X-Delivery-Id', 'X-GitHub-Delivery', 'Webhook-Id'];

export const generic: Provider = {
  verify(delivery, verification) {
    // A signature that fails says that the body was changed, whatever else comes with it.
    if (delivery.header(HUB_SIGNATURE)) return github.verify(delivery, verification);
    const bearer = /^Bearer +(.+)$/i.exec(delivery.header('Authorization') ?? '')?.[1];
    const given = [bearer, delivery.header('X-Webhook-Secret')].filter((one) => one !== undefined);
    if (given.length === 0) {
      const message = `The request has no bearer token, X-Webhook-Secret or ${HUB_SIGNATURE}.`;
      throw unverified('missing_signature', message);
    }
    if (given.some((one) => verification.secrets.some((own) => secretsEqual(one, own)))) return;
    throw unverified('bad_secret', "The request's secret is not the hook's.");
  },
  label: (delivery, payload) => ({
    type: firstOf(delivery, TYPE_HEADERS) ?? textAt(payload, 'type') ?? textAt(payload, 'event'),
    deliveryId: firstOf(delivery, ID_HEADERS),
  }),
};

function firstOf(delivery: Delivery, headers: string[]): string | undefined {
  return headers.map((name) => delivery.header(name)).find(Boolean);
}
