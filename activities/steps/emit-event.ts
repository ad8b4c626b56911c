import { z } from 'zod';
import { eventType, recordEvent } from '../../src/events/events.js';
import { assertRunMayWrite } from '../../src/runs/rights.js';
import { defineStep } from '../../src/tasks/step-type.js';

export const emitEvent = defineStep({
  name: 'emit_event',
  description: "Publishes an event to the run's collection.",
  category: 'control',
  // Emitting again finds the event of the first attempt.
  mode: 'quick',
  params: z.object({ type: eventType, payload: z.unknown().default({}) }),
  outputs: { event_id: 'The id of the event.' },
  async run({ type, payload }, { deps, run, step }) {
    await assertRunMayWrite(deps.db, run);
    const cause = { collectionId: run.collection_id, lineage: run.lineage };
    const event = { ...cause, type, payload, dedupeKey: `step:${step.key}` };
    const { id } = await deps.transact((tx) => recordEvent(tx, event));
    return { event_id: id };
  },
});
