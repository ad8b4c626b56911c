import type { Feature } from './feature.js';

export const agents: Feature = {};
