import type { Feature } from './feature.js';

export const metrics: Feature = {};
