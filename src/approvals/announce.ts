import { findCollection } from '../collections/collections.js';
import { recordEvent } from '../events/events.js';
import type { Config } from '../platform/config.js';
import type { Tx } from '../platform/database.js';
import { presentRecommendation } from './present.js';
import type { Recommendation } from './tables.js';

/** Records an event for routines to react to, unless the collection is unknown here. */
export async function announce(
  config: Config,
  tx: Tx,
  type: 'recommendation.created' | 'recommendation.decided',
  recommendation: Recommendation,
): Promise<void> {
  const collection = await findCollection(tx, recommendation.collection_name);
  if (!collection) return;
  const { files, decisions, ...payload } = presentRecommendation(config, recommendation);
  const { lineage } = recommendation;
  await recordEvent(tx, { collectionId: collection.id, type, payload, lineage });
}
