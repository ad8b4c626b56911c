import type { Feature } from './feature.js';

export const hooks: Feature = {};
