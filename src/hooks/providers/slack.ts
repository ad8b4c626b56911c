import {
  assertRecent,
  assertSigned,
  hmacSha256,
  requiredHeader,
  textAt,
  type Provider,
} from './provider.js';

const SIGNATURE = 'X-Slack-Signature';

export const slack: Provider = {
  verify(delivery, verification) {
    const given = requiredHeader(delivery, SIGNATURE);
    const timestamp = requiredHeader(delivery, 'X-Slack-Request-Timestamp');
    const expected = verification.secrets.map(
      (secret) => `v0=${hmacSha256(secret, `v0:${timestamp}:`, delivery.body).toString('hex')}`,
    );
    assertSigned(SIGNATURE, [given], expected);
    assertRecent(timestamp, verification);
  },
  label: (delivery, payload) => ({
    type: textAt(payload, 'command')
      ? 'slash_command'
      : (textAt(payload, 'event', 'type') ?? textAt(payload, 'type')),
    // Only events have an id and are retried. For the rest, the signature tells a copy.
    deliveryId: textAt(payload, 'event_id') ?? delivery.header(SIGNATURE),
  }),
  handshake: (payload) =>
    textAt(payload, 'type') === 'url_verification'
      ? { challenge: textAt(payload, 'challenge') }
      : undefined,
  // Any 2xx will do for an event. After a command or an interaction, Slack shows its user an error
  // for any status but 200, and takes a body for a message.
  wantsEmptyReply: ({ body }, payload) =>
    textAt(payload, 'command') !== undefined || body.indexOf('payload=') === 0,
};
