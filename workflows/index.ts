export { flowWorkflow } from './flow.js';
export { fanOutWorkflow } from './steps/fan-out.js';
export * from './agents/index.js';
export * from './approvals/index.js';
export * from './inbox/index.js';
export * from './ledger/index.js';
