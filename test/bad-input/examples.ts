import { sign } from '../../src/callbacks/signature.js';
import { MISE_SECRET } from '../support/every-feature-outside.js';
import type { Operation } from '../support/every-feature-routes.js';
import { blueprintOf, ECHO, SECRET, YEARLY, type Things } from '../support/every-feature.js';
import { OWNER } from '../support/github.js';
import { workflowOf } from '../support/rondo-client.js';

/** Becomes a name not used before, as the request is sent. */
export const NEW = 'NEW-NAME';

export const SKILL_FILE = `---\nname: ${NEW}\ndescription: Use it.\n---\nText`;

const STEPS = {
  ...ECHO,
  pause: { activity: 'sleep', seconds: 0, when_path: 'say.outputs.text', timeout_secs: 5 },
  each: { activity: 'list_emit_await', items: [], task_reference: { task_name: 'hello' } },
  code: { activity: 'script', code: 'return 1', retry: { max_attempts: 1 } },
  ask: { activity: 'agent', instructions: 'Help.', tools: ['search'], output_schemas: ['finding'] },
};

const files = [{ path: 'b.md', content: 'B' }];
const automation = { name: NEW, message_template: 'Hi {{date}}', enabled: false };
const schema = {
  schema: { type: 'object', properties: { a: { type: 'string', pattern: 'a+' } }, required: ['a'] },
  field_guards: [{ kind: 'Regex', fields: ['a'], pattern: 'b+' }],
};
const routine = {
  cadence: YEARLY,
  paused: true,
  init_params_overrides: { mark: '{{date}}' },
  guardrails: { rate_limit: { max_runs: 5, window_secs: 60 }, timeout_secs: 60 },
};

/** Good bodies for the routes that need more than `{}`. The first match counts. */
const examples = (things: Things): [RegExp, object][] => [
  [/^POST .*\/routines\/.*\{task\}$/, { name: NEW, ...routine }],
  [/^PATCH .*\/routines\//, routine],
  [/^POST .*\/tasks\//, { name: NEW, workflow: workflowOf(STEPS, { a: 1 }) }],
  [/^PUT .*\/tasks\//, { workflow: workflowOf(ECHO) }],
  [/\/labels$/, { key: 'a', value: 'b' }],
  [/\/(collections|keys|hooks\/\{collection\})$/, { name: NEW }],
  [/\/environment$/, { environment_variables: { A: 'b' } }],
  [/\/preview$/, { cadence: YEARLY }],
  [/\{id\}\/replay$/, { from: 'start' }],
  [/\/backfill$/, { start: '2020-01-01T00:00:00Z', end: '2021-01-01T00:00:00Z', dry_run: true }],
  [/\/mise\//, callbackOf(things)],
  [
    /\/github\/pr$/,
    { owner: OWNER, repo: things.repository, headBranch: NEW, title: 'B', body: 'B', files },
  ],
  [/\/events\//, { type: 'a.b', payload: { a: 1 } }],
  [/\/kv\//, { value: { a: 1 } }],
  [/\/objects/, { type: 'note', text: 'A note', properties: { a: 1 } }],
  [/\/edges$/, { type: 'cites', from: things.otherObject, to: things.object }],
  [/^POST .*\/skills/, { name: NEW, description: 'Use it.', content: 'Text' }],
  [/^POST .*\/v1\/agents\//, { name: NEW, system_prompt: 'Help.', output_schemas: [schema] }],
  [/^PATCH .*\/v1\/agents\//, { model: { name: 'gpt-4o', temperature: 1 }, tools: ['search'] }],
  [/\/answer$/, { answer: 'Yes' }],
  [/^POST .*\/schemas\//, { id: NEW, ...schema }],
  [/\/schemas\//, schema],
  [/\/messages$/, { content: 'Hello' }],
  [/\/schedules$/, { ...automation, cron_expression: '0 9 1 1 *' }],
  [/\/triggers$/, automation],
  [/\/blueprints\//, { files: blueprintOf(NEW, 'A task'), set: { text: 'Hi' } }],
  [/\/templates\/\{collection\}$/, { name: NEW, files: blueprintOf(NEW, 'A task') }],
  [/^PUT .*\/templates\//, { files: blueprintOf(NEW, 'A task') }],
];

function callbackOf({ collection }: Things) {
  const outputs = { pr_title: 'B', pr_files: files, suggested_branch: 'b' };
  const steps = { work: { status: 'completed', outputs } };
  return { name: `${collection}/hello`, trajectory_id: NEW, status: 'completed', steps };
}

export function exampleFor({ name }: Operation, things: Things): object {
  return examples(things).find(([pattern]) => pattern.test(name))?.[1] ?? {};
}

/** What the public routes ask of a sender in place of a key. */
export function senderHeaders(body: unknown): Record<string, string> {
  const timestamp = String(Math.floor(Date.now() / 1000));
  const bytes =
    body instanceof Uint8Array ? body : Buffer.from(typeof body === 'string' ? body : '');
  return {
    'x-webhook-secret': SECRET,
    'x-mise-timestamp': timestamp,
    'x-mise-trajectory-id': '1',
    'x-mise-signature': sign(MISE_SECRET, timestamp, bytes),
  };
}
