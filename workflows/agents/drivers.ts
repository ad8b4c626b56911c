import type { StepDriver } from '../contract.js';
import { driveAgent } from './loop.js';

export const agentDrivers: Record<string, StepDriver> = { agent: driveAgent };
