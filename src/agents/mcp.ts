import type { CallToolResult, MCPClient } from '@ai-sdk/mcp';
import { createHash } from 'node:crypto';
import type { ToolOffer } from '../models/call-model.js';
import { RondoError, invalid, messageOf } from '../platform/errors.js';

/** A server with its secrets filled in, and the means to reach it. */
export interface McpConnection {
  name: string;
  url: string;
  headers: Record<string, string>;
  fetch: typeof fetch;
  signal: AbortSignal;
}

export interface McpTool extends ToolOffer {
  /** The name on the server; `name` is the one that the model and the tool lists use. */
  remoteName: string;
  writes: boolean;
}

const MAX_PAGES = 50;
const MAX_NAME_CHARS = 64;

export function listMcpTools(server: McpConnection): Promise<McpTool[]> {
  return withClient(server, async (client) => {
    const tools: McpTool[] = [];
    let cursor: string | undefined;
    for (let page = 0; page === 0 || (cursor && page < MAX_PAGES); page++) {
      const listed = await client.listTools({
        params: cursor ? { cursor } : undefined,
        options: { signal: server.signal },
      });
      for (const { name, description = '', inputSchema, annotations } of listed.tools) {
        tools.push({
          name: mcpToolName(server.name, name),
          remoteName: name,
          description,
          parameters: { properties: {}, ...inputSchema },
          writes: annotations?.readOnlyHint !== true,
        });
      }
      cursor = listed.nextCursor;
    }
    return tools;
  });
}

export function callMcpTool(server: McpConnection, name: string, args: unknown): Promise<unknown> {
  return withClient(server, async (client) => {
    const tool = client.toolsFromDefinitions({
      tools: [{ name, inputSchema: { type: 'object' } }],
    });
    const options = { toolCallId: name, messages: [], abortSignal: server.signal };
    const result = (await tool[name]?.execute(args, options)) as CallToolResult;
    if (result.isError) throw invalid('tool_failed', textOf(result));
    return result.structuredContent ?? textOf(result);
  });
}

/** `<server>_<tool>`, within the letters and the length that every provider accepts. */
export function mcpToolName(server: string, tool: string): string {
  const name = `${server}_${tool}`;
  const safe = name.replace(/[^\w-]/g, '_');
  if (safe === name && name.length <= MAX_NAME_CHARS) return name;
  const digest = createHash('sha256').update(name).digest('hex').slice(0, 6);
  return `${safe.slice(0, MAX_NAME_CHARS - digest.length - 1)}_${digest}`;
}

function textOf(result: CallToolResult): string {
  if (!Array.isArray(result.content)) return JSON.stringify(result.toolResult ?? null);
  const parts = result.content as { type: string; text?: string; resource?: { text?: string } }[];
  return parts.map((part) => part.text ?? part.resource?.text ?? `[${part.type}]`).join('\n');
}

/** Each use has a session of its own, since the next call may run on another worker. */
async function withClient<T>(
  server: McpConnection,
  use: (client: MCPClient) => Promise<T>,
): Promise<T> {
  const { createMCPClient } = await import('@ai-sdk/mcp');
  const { url, headers, fetch, signal } = server;
  let client: MCPClient | undefined;
  try {
    client = await createMCPClient({
      transport: { type: 'http', url, headers, fetch },
      clientName: 'rondo',
      initializationOptions: { signal },
    });
    return await use(client);
  } catch (error) {
    signal.throwIfAborted();
    throw error instanceof RondoError ? error : mcpError(server.name, error);
  } finally {
    await client?.close().catch(() => undefined);
  }
}

function mcpError(server: string, error: unknown): RondoError {
  const message = `The MCP server "${server}" failed: ${messageOf(error).slice(0, 500)}`;
  const passing = error instanceof TypeError || /HTTP (408|429|5\d\d)/.test(message);
  return new RondoError(passing ? 'unavailable' : 'invalid', 'mcp_failed', message);
}
