import { z } from 'zod';
import { childResults, startableTask, startChildren } from '../../src/agents/children.js';
import { defineTool } from '../../src/agents/tool.js';
import { jsonObject } from '../../src/platform/validation.js';

export const runTask = defineTool({
  name: 'run_task',
  description: "Runs a task of this collection to its end, and gives its last step's outputs.",
  parameters: z.object({ task: z.string(), init_params: jsonObject.default({}) }),
  writes: true,
  run: async ({ task, init_params }, context) =>
    startChildren(context, [{ task: await startableTask(context, task), initParams: init_params }]),
  resume: async (_, context) => (await childResults(context))[0],
});
