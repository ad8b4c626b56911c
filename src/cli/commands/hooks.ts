import type { Fired } from '../../events/fired.js';
import type { JsonObject } from '../../platform/json.js';
import { asText } from '../../platform/text.js';
import { path } from '../client/api.js';
import { verb, type Flag, type Noun } from '../client/command.js';
import { boolean, duration, number, pairs, readObject } from '../client/input.js';
import { DESCRIPTION, LIMIT, resourceVerbs } from '../client/resource.js';

const SECRET: Flag = ['--secret <secret>', "the secret, or '${NAME}' for a collection's variable"];
const PAGE: Flag[] = [['--before <seq>', 'only those older than this SEQ', number], LIMIT];

function firedBy(row: JsonObject): string[] {
  return (row.fired as Fired[]).map(
    (fire) => `${fire.task_name}/${fire.routine_name} ${fire.trajectory_id ?? fire.outcome}`,
  );
}

function addressOf({ url, secret, secret_variable: variable }: JsonObject): string {
  const shown = variable ? `the variable ${asText(variable)}` : `${asText(secret)} (shown once)`;
  return `\nURL:    ${asText(url)}\nSecret: ${shown}`;
}

export const hooks: Noun = {
  name: 'hooks',
  aliases: ['hook'],
  summary: 'receive webhooks from other services',
  verbs: [
    ...resourceVerbs({
      noun: 'hook',
      route: 'hooks/{c}',
      columns: { NAME: 'name', PROVIDER: 'provider', ENABLED: 'enabled', URL: 'url' },
      flags: [
        DESCRIPTION,
        ['--provider <provider>', 'github, slack, standard or generic'],
        SECRET,
        ['--path <path>', 'an address of your choice under /hooks/'],
        ['--enabled <boolean>', 'whether it accepts requests', boolean],
        ['--emit-as <type>', 'the type of its events'],
        ['--index-context <boolean>', 'whether agents can search its payloads', boolean],
        ['--rate-limit <count>', 'the most requests in a minute', number],
      ],
      toBody: ({ rate_limit: per_minute, ...fields }) => ({
        ...fields,
        rate_limit: per_minute === undefined ? undefined : { per_minute },
      }),
      example: { name: 'github', create: '--provider github', update: '--enabled false' },
      afterCreate: addressOf,
    }),
    verb({
      usage: 'rotate <name>',
      summary: "replace a hook's secret",
      flags: [SECRET, ['--grace <duration>', 'how long the old one still works', duration]],
      examples: ['github --grace 1h'],
      async run({ api, out, options: { secret, grace } }, name) {
        const hook = await api.post(path`hooks/{c}/${name}/rotate`, { secret, grace_secs: grace });
        out.text(hook, `Replaced the secret of "${name}".${addressOf(hook)}`);
      },
    }),
    verb({
      usage: 'events <name>',
      summary: 'list the requests to a hook, and what each fired',
      flags: PAGE,
      examples: ['github -n 20'],
      run: async ({ api, out, options }, name) =>
        out.table(await api.get<JsonObject[]>(path`hooks/{c}/${name}/events`, options), {
          SEQ: 'seq',
          RECEIVED: 'received_at',
          VERIFICATION: 'verification',
          OUTCOME: 'outcome',
          TYPE: 'event_type',
          RESULT: (request) => request.detail ?? firedBy(request),
        }),
    }),
  ],
};

export const events: Noun = {
  name: 'events',
  aliases: ['event'],
  summary: 'publish events, and see what they fired',
  verbs: [
    verb({
      usage: 'list',
      summary: 'list events, newest first',
      flags: [['--type <type>', 'only events of this type'], ...PAGE],
      examples: ['--type job.failed'],
      run: async ({ api, out, options }) =>
        out.table(await api.get<JsonObject[]>('events/{c}', options), {
          SEQ: 'seq',
          ID: 'id',
          TYPE: 'type',
          CREATED: 'created_at',
          FIRED: firedBy,
        }),
    }),
    verb({
      usage: 'get <id>',
      summary: 'show an event with its payload',
      examples: ['<id>'],
      run: async ({ api, out }, id) => out.record(await api.get(path`events/{c}/${id}`)),
    }),
    verb<{ file?: string; param?: JsonObject; id?: string }>({
      usage: 'publish <type>',
      summary: 'publish an event and print its id',
      flags: [
        ['-p, --param <name=value>', 'a field of the payload; name:=JSON for other types', pairs],
        ['-f, --file <path>', 'the payload as YAML or JSON; - is standard input'],
        ['--id <id>', 'a repeated id is one event'],
      ],
      examples: ['order.paid -p customer=ada -p total:=42'],
      async run({ api, out, options: { file, param, id } }, type) {
        const payload = { ...(await readObject(file)), ...param };
        const receipt = await api.post('events/{c}', { type, payload, id });
        out.text(receipt, asText(receipt.id));
      },
    }),
  ],
};
