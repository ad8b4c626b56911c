import type { Feature } from './feature.js';

export const inbox: Feature = {};
