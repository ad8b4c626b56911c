import type { Receipt } from '../events/publish.js';
import { sha256Hex } from '../platform/crypto.js';
import { RondoError } from '../platform/errors.js';
import { inputLimits } from '../platform/limits.js';
import type { Platform } from '../platform/platform.js';
import { truncate } from '../platform/text.js';
import { createAccept, type Accept, type Arrival } from './accept.js';
import { batched } from './batched.js';
import { recordRequest } from './history.js';
import { readPayload } from './payload.js';
import { PROVIDERS } from './providers/index.js';
import { unverified, type Delivery, type Labels } from './providers/provider.js';
import { acceptedSecrets } from './secret.js';
import { hookSettings } from './settings.js';
import { getHookAt } from './store.js';
import type { Hook } from './tables.js';

const MAX_LABEL_LENGTH = 200;

export interface InboundRequest {
  /** A hook's id or path. */
  address: string;
  header(this: void, name: string): string | undefined;
  /** Called only once the hook is known to exist. */
  readBody(): Promise<Buffer>;
}

export type Answer = { receipt: Receipt } | { handshake: object } | { empty: true };

type StoredLabels = Pick<Arrival, 'sender_type' | 'delivery_id'>;

/** What is known of a request so far, for its entry in the history. */
type Entry = { hook_id: string; verified: boolean } & Partial<StoredLabels>;

/**
 * Gives the function that verifies a request and stores its event. Whatever happens, the hook's
 * history says so. Requests that come together share one read of the hook, and one write.
 */
export function createReceiver(platform: Platform): (request: InboundRequest) => Promise<Answer> {
  const accept = createAccept(platform);
  const lookUp = batched(async (addresses: [string, ...string[]]) => {
    const hook = await getHookAt(platform.db, addresses[0]);
    const found = { hook, secrets: await acceptedSecrets(platform, hook) };
    return addresses.map(() => found);
  });

  return async (request) => {
    const { hook, secrets } = await lookUp(request.address, request.address);
    const entry: Entry = { hook_id: hook.id, verified: false };
    try {
      const delivery = { header: request.header, body: await request.readBody() };
      verify(platform, hook, secrets, delivery);
      entry.verified = true;
      return await answer(platform, accept, { hook, delivery, entry });
    } catch (error) {
      if (error instanceof RondoError) {
        const why = { reason: error.code, detail: truncate(error.message, 500) };
        await recordRequest(platform, { ...entry, outcome: 'rejected', ...why });
      }
      throw error;
    }
  };
}

function verify(
  { config, clock }: Platform,
  hook: Hook,
  secrets: string[],
  delivery: Delivery,
): void {
  if (secrets.length === 0) {
    throw unverified('secret_unset', "The variable that holds the hook's secret is not set.");
  }
  const { toleranceSecs } = hookSettings(config);
  PROVIDERS[hook.provider].verify(delivery, { secrets, now: clock.now(), toleranceSecs });
}

async function answer(
  platform: Platform,
  accept: Accept,
  { hook, delivery, entry }: { hook: Hook; delivery: Delivery; entry: Entry },
): Promise<Answer> {
  const provider = PROVIDERS[hook.provider];
  const limits = inputLimits(platform.config);
  const payload = readPayload(delivery.body, delivery.header('content-type') ?? '', limits);
  const labels = bounded(provider.label(delivery, payload.value));
  Object.assign(entry, labels);
  if (!hook.enabled) throw new RondoError('forbidden', 'hook_disabled', 'The hook is disabled.');

  const handshake = provider.handshake?.(payload.value);
  if (handshake) {
    await recordRequest(platform, { ...entry, outcome: 'handshake' });
    return { handshake };
  }
  const receipt = await accept({ ...labels, hook, json: payload.json });
  if (receipt.duplicate) {
    await recordRequest(platform, { ...entry, outcome: 'duplicate', event_id: receipt.event_id });
  }
  return provider.wantsEmptyReply?.(delivery, payload.value) ? { empty: true } : { receipt };
}

/** A long id is hashed, not cut, so that two of them stay different. */
function bounded({ type, deliveryId: id }: Labels): StoredLabels {
  return {
    sender_type: type ? truncate(type, MAX_LABEL_LENGTH) : null,
    delivery_id: id && id.length > MAX_LABEL_LENGTH ? sha256Hex(id) : id || null,
  };
}
