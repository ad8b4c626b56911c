import { defineTool } from '../../src/agents/tool.js';
import { proposalSchema } from '../../src/approvals/proposal.js';
import { proposePullRequest } from '../../src/approvals/recommend.js';

export const proposePullRequestTool = defineTool({
  name: 'propose_pull_request',
  description:
    'Recommends a pull request. Nothing reaches GitHub until a person approves it, which happens after your work is done.',
  parameters: proposalSchema,
  writes: true,
  async run(proposal, { deps, run, key }) {
    const { id, status } = await proposePullRequest(deps, run, key, proposal);
    return { recommendation_id: id, status };
  },
});
