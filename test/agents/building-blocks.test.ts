import { MCPMock } from '@copilotkit/aimock';
import fc from 'fast-check';
import { expect, it, onTestFinished } from 'vitest';
import { callMcpTool, listMcpTools, mcpToolName } from '../../src/agents/mcp.js';
import { matchesGlob } from '../../src/agents/tool-names.js';
import { fillVariables } from '../../src/agents/variables.js';

it('fills in variables once, and leaves unknown ones as written', () => {
  const prompt = '${A} ${B} ${TYPO} ${1x} ${constructor} ${N}';
  expect(fillVariables(prompt, { A: '${B} $&', B: 'b', N: 0 })).toBe(
    '${B} $& b ${TYPO} ${1x} ${constructor} 0',
  );
});

it('matches a glob as the same regular expression would', () => {
  const over = (...letters: string[]) => fc.string({ unit: fc.constantFrom(...letters) });
  fc.assert(
    fc.property(over('a', 'b', '*'), over('a', 'b'), (glob, name) => {
      expect(matchesGlob(glob, name)).toBe(RegExp(`^${glob.replaceAll('*', '.*')}$`).test(name));
    }),
    { seed: 7, numRuns: 1000 },
  );
});

it('gives MCP tools distinct names that providers accept', () => {
  const long = 'x'.repeat(80);
  const names = ['a.b', 'a/b', 'a_b', `${long}1`, `${long}2`].map((n) => mcpToolName('crm', n));
  expect(new Set(names).size).toBe(5);
  for (const name of names) expect(name).toMatch(/^crm_[\w-]{1,60}$/);
});

it('lists and calls the tools of an MCP server', async () => {
  const mock = new MCPMock()
    .addTool({ name: 'lookup', description: 'Finds', inputSchema: { type: 'object' } })
    .onToolCall('lookup', (args: any) => {
      if (!args.id) throw new Error('No id');
      return `customer ${args.id}`;
    });
  const url = await mock.start();
  onTestFinished(() => mock.stop());
  const server = { name: 'crm', url, headers: {}, fetch, signal: new AbortController().signal };

  expect(await listMcpTools(server)).toMatchObject([{ name: 'crm_lookup', writes: true }]);
  expect(await callMcpTool(server, 'lookup', { id: 7 })).toBe('customer 7');
  await expect(callMcpTool(server, 'lookup', {})).rejects.toThrow('No id');
});
