import { invalid } from '../platform/errors.js';
import { asText } from '../platform/text.js';
import { headerSafe } from '../templates/escapes.js';
import type { Path } from '../templates/path.js';
import { pathsIn, render } from '../templates/template.js';
import type { McpConnection } from './mcp.js';
import type { McpServer } from './schema.js';
import type { RunContext } from './tool.js';

const CREDENTIAL_HEADER = /authorization|cookie|token|secret|key/i;

/** An agent's definition is stored and shown as written, so credentials must be references. */
export function checkMcpServer({ name, headers }: McpServer): void {
  for (const [header, value] of Object.entries(headers)) {
    const paths = pathsIn(value);
    const inTheClear = paths.length === 0 && CREDENTIAL_HEADER.test(header);
    if (!inTheClear && paths.every((path) => path.root === 'secrets')) continue;
    throw invalid(
      'invalid_mcp_server',
      `The header ${header} of the MCP server "${name}" must take its value from the collection's environment, as in {{ secrets.MCP_TOKEN }}.`,
    );
  }
}

export function connectionTo(server: McpServer, { access, signal }: RunContext): McpConnection {
  const secret = ({ text, segments: [name] }: Path): string | undefined => {
    if (typeof name === 'string' && Object.hasOwn(access.env, name)) return access.env[name];
    throw invalid(
      'missing_value',
      `The MCP server "${server.name}" needs ${text}, which is not set.`,
    );
  };
  const headers = Object.entries(server.headers).map(([name, template]): [string, string] => [
    name,
    headerSafe(asText(render(template, secret))),
  ]);
  return { ...server, headers: Object.fromEntries(headers), fetch: access.fetch, signal };
}
