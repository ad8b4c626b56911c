import type { Feature } from './feature.js';

export const webConsole: Feature = {};
