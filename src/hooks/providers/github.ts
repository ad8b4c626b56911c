import { assertSigned, hmacSha256, requiredHeader, type Provider } from './provider.js';

export const HUB_SIGNATURE = 'X-Hub-Signature-256';

export const github: Provider = {
  verify(delivery, { secrets }) {
    const given = requiredHeader(delivery, HUB_SIGNATURE).toLowerCase();
    const expected = secrets.map(
      (secret) => `sha256=${hmacSha256(secret, '', delivery.body).toString('hex')}`,
    );
    assertSigned(HUB_SIGNATURE, [given], expected);
  },
  label: (delivery) => ({
    type: delivery.header('X-GitHub-Event'),
    deliveryId: delivery.header('X-GitHub-Delivery'),
  }),
};
