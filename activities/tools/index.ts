import type { AgentDeps, Tool, ToolCatalog } from '../../src/agents/tool.js';
import type { Deps } from '../../src/deps.js';
import { askUser } from './ask-user.js';
import { httpRequest } from './http-request.js';
import { proposePullRequestTool } from './propose-pull-request.js';
import { runTask } from './run-task.js';
import { runsList } from './runs-list.js';
import { storageTools } from './storage-tools.js';
import { listAvailableAgents, spawnAgents } from './sub-agents.js';

const TOOLS: Tool[] = [
  askUser,
  httpRequest,
  listAvailableAgents,
  proposePullRequestTool,
  runsList,
  runTask,
  spawnAgents,
  ...storageTools,
];

const tools: ToolCatalog = new Map(TOOLS.map((tool) => [tool.name, tool]));

/** What saving or running an agent needs. */
export function withTools(deps: Deps): AgentDeps {
  return { ...deps, tools };
}
