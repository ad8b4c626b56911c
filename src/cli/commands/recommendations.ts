import type { JsonObject } from '../../platform/json.js';
import { asText } from '../../platform/text.js';
import { path } from '../client/api.js';
import { verb, type Flag, type Noun } from '../client/command.js';
import { LIMIT } from '../client/resource.js';

const COMMENT: Flag = ['-m, --comment <text>', 'kept with the decision'];
const OVERRIDES: Flag[] = [
  COMMENT,
  ['--title <text>', 'another title for the pull request'],
  ['--body <text>', 'another description'],
  ['--branch <name>', 'another branch'],
  ['--base-branch <name>', 'another branch to merge into'],
  ['--repository-owner <name>', 'another owner'],
  ['--repository-name <name>', 'another repository'],
];

const DECISIONS: [action: string, summary: string, flags: Flag[]][] = [
  ['approve', 'approve one, which opens its pull request', OVERRIDES],
  ['reject', 'reject one', [COMMENT]],
  ['retry', 'try again to open the pull request of one that failed', OVERRIDES],
];

interface Diff {
  files: { path: string; status: string; patch: string | null; omitted: string | null }[];
}

export const recommendations: Noun = {
  name: 'recommendations',
  aliases: ['recommendation'],
  summary: 'review the pull requests that runs propose',
  verbs: [
    verb({
      usage: 'list',
      summary: 'list recommendations, newest first',
      flags: [
        ['--status <status>', 'pending, approved, rejected, created or failed'],
        ['--before <id>', 'only those older than this one'],
        LIMIT,
      ],
      examples: ['--status pending'],
      run: async ({ api, out, options }) =>
        out.table(await api.get<JsonObject[]>('recommendations/{c}', options), {
          ID: 'id',
          STATUS: 'status',
          TASK: 'task_name',
          FILES: 'file_count',
          CREATED: 'created_at',
          TITLE: 'title',
        }),
    }),
    verb({
      usage: 'get <id>',
      summary: 'show one with its files',
      examples: ['<id>'],
      run: async ({ api, out }, id) => out.record(await api.get(path`recommendations/{c}/${id}`)),
    }),
    verb({
      usage: 'diff <id>',
      summary: 'compare its files with the base branch on GitHub',
      examples: ['<id>'],
      async run({ api, out }, id) {
        const diff = await api.get<Diff>(path`recommendations/{c}/${id}/diff`);
        const files = diff.files.map(
          (file) => `${file.status} ${file.path}\n${file.patch ?? file.omitted ?? ''}`,
        );
        out.text(diff, files.join('\n'));
      },
    }),
    ...DECISIONS.map(([action, summary, flags]) =>
      verb({
        usage: `${action} <id>`,
        summary,
        flags,
        examples: ['<id> -m "Checked against the ticket."'],
        async run({ api, out, options }, id) {
          const reply = await api.post(path`recommendations/{c}/${id}/${action}`, options);
          out.text(reply, `The recommendation ${id} is ${asText(reply.status)}.`);
        },
      }),
    ),
  ],
};
