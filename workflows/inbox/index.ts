export { discordDeliveryWorkflow } from './delivery.js';
export { inboxWorkflow } from './inbox.js';
