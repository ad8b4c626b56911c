import type { Workflow } from '../../tasks/tables.js';
import type { Noun } from '../client/command.js';
import { DESCRIPTION, resourceVerbs } from '../client/resource.js';
import { runTask } from './runs.js';

export const tasks: Noun = {
  name: 'tasks',
  aliases: ['task'],
  summary: 'define the steps that a run takes',
  verbs: [
    ...resourceVerbs({
      noun: 'task',
      route: 'tasks/{c}',
      updateMethod: 'PUT',
      columns: {
        NAME: 'name',
        STEPS: (task) => (task.workflow as Workflow).steps,
        DESCRIPTION: 'description',
      },
      flags: [DESCRIPTION],
      example: { name: 'report', create: '-f report.yaml', update: '-f report.yaml' },
    }),
    runTask,
  ],
};
