import type { StepDriver } from '../contract.js';

export const agentDrivers: Record<string, StepDriver> = {};
