import { EventEmitter } from 'node:events';
import type { Deps } from '../deps.js';
import type { Platform } from '../platform/platform.js';
import { agents } from './agents.js';
import { approvals } from './approvals.js';
import { blueprints } from './blueprints.js';
import { webConsole } from './console.js';
import { core } from './core.js';
import type { Feature } from './feature.js';
import { hooks } from './hooks.js';
import { inbox } from './inbox.js';
import { ledger } from './ledger.js';
import { metrics } from './metrics.js';
import { storage } from './storage.js';

/** Routes, middleware and listeners take effect in this order. */
export const features: Feature[] = [
  metrics,
  core,
  ledger,
  approvals,
  hooks,
  storage,
  agents,
  inbox,
  blueprints,
  webConsole,
];

export function wire(platform: Platform): Deps {
  const steps = features.flatMap((feature) => feature.steps ?? []);
  return {
    ...platform,
    steps: new Map(steps.map((type) => [type.name, type])),
    listeners: {
      runEnded: features.flatMap((feature) => feature.onRunEnded ?? []),
      routineChanged: features.flatMap((feature) => feature.onRoutineChanged ?? []),
    },
    endedRuns: new EventEmitter(),
  };
}
