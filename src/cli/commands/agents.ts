import type { JsonObject } from '../../platform/json.js';
import { asText } from '../../platform/text.js';
import { path } from '../client/api.js';
import { verb, type Noun } from '../client/command.js';
import { reportStart, WAIT, type WaitOptions } from '../client/follow-run.js';
import { list, number, pairs, readBytes, readText } from '../client/input.js';
import { DESCRIPTION, LIMIT, resourceVerbs } from '../client/resource.js';

function textOf(file: unknown): Promise<string> | undefined {
  return typeof file === 'string' ? readText(file) : undefined;
}

export const agents: Noun = {
  name: 'agents',
  aliases: ['agent'],
  summary: 'define and run agents',
  verbs: [
    ...resourceVerbs({
      noun: 'agent',
      route: 'agents/{c}',
      columns: {
        NAME: 'name',
        MODEL: (agent) => (agent.model as JsonObject | null)?.name,
        TOOLS: 'tools',
        DESCRIPTION: 'description',
      },
      flags: [
        DESCRIPTION,
        ['--system-prompt <text>', 'its instructions'],
        ['--system-prompt-file <path>', 'the same from a file'],
        ['--model <name>', 'such as openai/gpt-4o'],
        ['--temperature <number>', 'from 0 to 2', number],
        ['--tools <list>', 'names and globs, separated by commas', list],
        ['--output-schemas <list>', 'ids of the schemas that its answer must fit', list],
        ['--max-steps <count>', 'the most turns in one run', number],
        ['--flow-type <type>', 'single, multi or coordinator'],
        ['--visibility <visibility>', 'project, internal or external'],
      ],
      toBody: async ({ model: name, temperature, system_prompt_file: file, ...fields }) => ({
        system_prompt: await textOf(file),
        model: (name ?? temperature) === undefined ? undefined : { name, temperature },
        ...fields,
      }),
      example: {
        name: 'triage',
        create: '--model openai/gpt-4o --system-prompt "Sort each ticket." --tools search,ask_user',
        update: '--tools "memory_*,search"',
      },
    }),
    verb<WaitOptions & { var?: JsonObject }>({
      usage: 'run <name> <message>',
      summary: 'send an agent a message; - reads it from standard input',
      flags: [['--var <name=value>', 'a value for ${name} in the prompt', pairs], ...WAIT],
      examples: ['triage "The printer is on fire." --wait'],
      async run(call, name, text) {
        const message = text === '-' ? await readText(text) : text;
        const init_params = { message, variables: call.options.var };
        await reportStart(call, await call.api.post(path`run/{c}/${name}`, { init_params }));
      },
    }),
    verb({
      usage: 'tools',
      summary: 'list the built-in tools',
      examples: [''],
      run: async ({ api, out }) =>
        out.table(await api.get<JsonObject[]>('tools'), {
          NAME: 'name',
          DESCRIPTION: 'description',
        }),
    }),
  ],
};

export const questions: Noun = {
  name: 'questions',
  aliases: ['question'],
  summary: 'answer what agents ask',
  verbs: [
    verb({
      usage: 'list',
      summary: 'list questions, newest first',
      flags: [
        ['--status <status>', 'such as pending or answered'],
        ['--skip <count>', 'how many to pass over', number],
        LIMIT,
      ],
      examples: ['--status pending'],
      run: async ({ api, out, options }) =>
        out.table(await api.get<JsonObject[]>('questions/{c}', options), {
          ID: 'id',
          AGENT: 'task_name',
          STATUS: 'status',
          ASKED: 'created_at',
          QUESTION: 'question',
        }),
    }),
    verb({
      usage: 'get <id>',
      summary: 'show a question',
      examples: ['<id>'],
      run: async ({ api, out }, id) => out.record(await api.get(path`questions/{c}/${id}`)),
    }),
    verb({
      usage: 'answer <id> <answer>',
      summary: 'answer a question, and let its run go on',
      examples: ['<id> "Use the staging database."'],
      async run({ api, out }, id, answer) {
        const question = await api.post(path`questions/{c}/${id}/answer`, { answer });
        out.text(question, `Answered; the run ${asText(question.root_trajectory_id)} goes on.`);
      },
    }),
  ],
};

export const schemas: Noun = {
  name: 'schemas',
  aliases: ['schema'],
  summary: "define the shapes of agents' answers",
  verbs: resourceVerbs({
    noun: 'schema',
    route: 'schemas/{c}',
    key: 'id',
    columns: {
      ID: 'id',
      GUARDS: (schema) => (schema.field_guards as unknown[]).length,
      DESCRIPTION: 'description',
    },
    flags: [DESCRIPTION],
    example: { name: 'verdict', create: '-f verdict.yaml', update: '-f verdict.yaml' },
  }),
};

const skillScope = {
  flags: [
    ['--global', 'the skills of every collection; needs the admin token'] as [string, string],
  ],
  route: (options: JsonObject): string => (options.global ? '/api/skills' : 'skills/{c}'),
};

export const skills: Noun = {
  name: 'skills',
  aliases: ['skill'],
  summary: 'keep instructions that agents load when needed',
  verbs: [
    ...resourceVerbs({
      noun: 'skill',
      route: 'skills/{c}',
      scope: skillScope,
      columns: { NAME: 'name', SCOPE: 'scope', DESCRIPTION: 'description' },
      flags: [
        ['--description <text>', 'when an agent should use it'],
        ['--content <text>', 'the instructions'],
        ['--content-file <path>', 'the same from a file'],
      ],
      toBody: async ({ content_file: file, global, ...fields }) => ({
        content: await textOf(file),
        ...fields,
      }),
      example: {
        name: 'deploy',
        create: '--description "How to deploy" --content-file deploy.md',
        update: '--content-file deploy.md',
      },
    }),
    verb({
      usage: 'import <file>',
      summary: 'create or replace a skill from a SKILL.md file',
      flags: skillScope.flags,
      examples: ['skills/deploy/SKILL.md'],
      async run({ api, out, options }, file) {
        const skill = await api.post(`${skillScope.route(options)}/import`, await readBytes(file));
        out.text(skill, `Imported the skill "${asText(skill.name)}".`);
      },
    }),
  ],
};
