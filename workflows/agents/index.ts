export { agentWorkflow } from './loop.js';
