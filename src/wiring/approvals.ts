import type { Feature } from './feature.js';

export const approvals: Feature = {};
