import { attemptDelivery } from '../src/callbacks/attempt.js';
import type { Platform } from '../src/platform/platform.js';
import type { DeliveryProgress } from '../workflows/approvals/contract.js';
import { withHeartbeat } from './activity.js';

export interface CallbackActivities {
  attemptDelivery: (deliveryId: string, attempt: number) => Promise<DeliveryProgress>;
}

export function callbackActivities(platform: Platform): CallbackActivities {
  return {
    attemptDelivery: (deliveryId, attempt) =>
      withHeartbeat((signal) => attemptDelivery(platform, deliveryId, attempt, signal)),
  };
}
