import type { EventEmitter } from 'node:events';

export interface FiresRecorded {
  source: string;
  outcome: string;
  /** More than one for a gap in the ledger. */
  count: number;
  /** From its due time until it reached Rondo, for a fire that did. */
  latenessMs?: number;
}

export interface ToolCalled {
  /** Undefined when the model named a tool that it was not offered. */
  tool: string | undefined;
  /** The key whose rights the run has. */
  keyId: string | null;
  failed: boolean;
  durationMs: number;
  work: Record<'queries' | 'touchedNodes' | 'touchedEdges' | 'similarNodes', number>;
}

export interface ModelUsed {
  model: string;
  usage: Record<'prompt_tokens' | 'completion_tokens', number>;
}

/**
 * Tells this process what it has done, so that features need not know who counts it. Emit after
 * the commit. A crash loses what was emitted, so nothing but figures may depend on it.
 */
export type Telemetry = EventEmitter<{
  fires: [FiresRecorded];
  toolCall: [ToolCalled];
  modelUse: [ModelUsed];
  /** With the status that the attempt left its delivery in. */
  callbackAttempt: [{ status: string }];
}>;
