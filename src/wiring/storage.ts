import type { Feature } from './feature.js';

export const storage: Feature = {};
