import type { Tool } from '../../src/agents/tool.js';
import { graphTools } from './graph.js';
import { keyValueTools } from './key-value.js';
import { memoryTools } from './memory.js';
import { search } from './search.js';
import { skill } from './skill.js';
import { workspaceTools } from './workspace.js';

/** The tools over what a collection or a run keeps. */
export const storageTools: Tool[] = [
  ...memoryTools,
  search,
  ...graphTools,
  ...keyValueTools,
  skill,
  ...workspaceTools,
];
