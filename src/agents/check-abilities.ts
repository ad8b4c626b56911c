import { invalid } from '../platform/errors.js';
import { checkOutputSchema } from '../schemas/check-schema.js';
import { readSchemaRef } from '../schemas/schema.js';
import { checkMcpServer } from './mcp-servers.js';
import type { Abilities } from './schema.js';
import { matchesGlob } from './tool-names.js';
import type { AgentDeps } from './tool.js';

type Checked = Partial<Pick<Abilities, 'tools' | 'mcp_servers' | 'output_schemas'>>;

/** Refuses, when an agent or a step is saved, what would otherwise go unnoticed until it runs. */
export async function checkAbilities(deps: AgentDeps, abilities: Checked): Promise<void> {
  const { tools = [], mcp_servers = [], output_schemas = [] } = abilities;
  for (const [at, server] of mcp_servers.entries()) {
    if (mcp_servers.findIndex(({ name }) => name === server.name) < at) {
      throw invalid('invalid_mcp_server', `Two MCP servers are named "${server.name}".`);
    }
    checkMcpServer(server);
    await deps.outbound.assertAllowedUrl(server.url);
  }
  const known = [...deps.tools.keys()].sort();
  for (const pattern of tools) {
    if (known.some((name) => matchesGlob(pattern, name))) continue;
    if (mcp_servers.some(({ name }) => pattern.startsWith(`${name}_`))) continue;
    throw invalid('unknown_tool', `"${pattern}" matches no tool; there are ${known.join(', ')}.`);
  }
  for (const schema of output_schemas.map(readSchemaRef)) {
    if (typeof schema !== 'string') await checkOutputSchema(schema);
  }
}
