import type { Feature } from './feature.js';

export const blueprints: Feature = {};
