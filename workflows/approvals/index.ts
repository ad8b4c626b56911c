export { approvalWorkflow } from './approval.js';
export { callbackWorkflow } from './callback.js';
