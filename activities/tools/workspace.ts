import { z } from 'zod';
import { defineTool, type Tool } from '../../src/agents/tool.js';
import type { Operation } from '../../src/workspace/protocol.js';
import { operate } from '../../src/workspace/workspace.js';

function workspaceTool<Shape extends z.ZodRawShape>(
  kind: Operation['kind'],
  description: string,
  shape: Shape,
  operationOf: (args: z.output<z.ZodObject<Shape>>) => Operation,
): Tool {
  return defineTool({
    name: `workspace_${kind}`,
    description,
    parameters: z.object(shape),
    // The files are the run's own.
    writes: false,
    run: (args, context) => operate(context.deps, context, operationOf(args)),
  });
}

const path = z.string().min(1).describe('Absolute, or relative to /workspace.');

export const workspaceTools = [
  workspaceTool(
    'bash',
    'Runs a command in a simulated bash, starting in /workspace. It has the usual file and text ' +
      'tools, jq and git, but no network, node or python. Only files last from call to call.',
    { command: z.string() },
    (args) => ({ kind: 'bash', ...args }),
  ),
  workspaceTool(
    'read',
    'Reads a text file of the workspace. If next_offset is given, the file goes on from that line.',
    {
      path,
      offset: z.int().min(1).optional().describe('The first line, counted from 1.'),
      limit: z.int().min(1).optional().describe('How many lines.'),
    },
    (args) => ({ kind: 'read', ...args }),
  ),
  workspaceTool(
    'write',
    'Creates or replaces a file of the workspace, and any directories above it.',
    { path, content: z.string() },
    (args) => ({ kind: 'write', ...args }),
  ),
  workspaceTool(
    'edit',
    'Replaces exact text in a file. old_string must occur once, unless replace_all is set.',
    {
      path,
      old_string: z.string().min(1),
      new_string: z.string(),
      replace_all: z.boolean().optional(),
    },
    (args) => ({
      kind: 'edit',
      path: args.path,
      oldText: args.old_string,
      newText: args.new_string,
      replaceAll: args.replace_all,
    }),
  ),
  workspaceTool(
    'glob',
    'Lists the files of the workspace whose paths match a glob.',
    { pattern: z.string().min(1).describe('Such as src/**/*.ts.'), path: path.optional() },
    (args) => ({ kind: 'glob', ...args }),
  ),
  workspaceTool(
    'grep',
    "Finds the lines of the workspace's files that match a regular expression.",
    {
      pattern: z.string().describe('RE2 syntax: no lookaround or backreferences.'),
      path: path.optional(),
      glob: z.string().min(1).optional().describe('Only these files, such as *.md.'),
      ignore_case: z.boolean().optional(),
    },
    ({ ignore_case, ...args }) => ({ kind: 'grep', ...args, ignoreCase: ignore_case }),
  ),
  workspaceTool(
    'git',
    'Runs git in /workspace: init, config, status, add, rm, restore, commit, diff, log, show, ' +
      'branch, checkout or switch. There are no remotes.',
    { command: z.string().describe('What follows "git", such as: commit -m "Fix the retry"') },
    (args) => ({ kind: 'git', ...args }),
  ),
];
