import type { Feature } from './feature.js';

export const ledger: Feature = {};
