import { asText } from '../../platform/text.js';
import { path } from '../client/api.js';
import { verb, type Client, type Noun } from '../client/command.js';
import { list, readText } from '../client/input.js';
import { DESCRIPTION } from '../client/resource.js';

const ENVIRONMENT = 'collections/{c}/environment';

export const collections: Noun = {
  name: 'collections',
  aliases: ['collection'],
  summary: 'keep projects and teams apart',
  verbs: [
    verb({
      usage: 'list',
      summary: 'list the collections that the token reaches',
      examples: [''],
      run: async ({ api, out }) =>
        out.table(await api.all('collections'), { NAME: 'name', DESCRIPTION: 'description' }),
    }),
    verb({
      usage: 'create <name>',
      summary: 'create a collection; needs the admin token',
      flags: [DESCRIPTION],
      examples: ['staging'],
      run: async ({ api, out, options }, name) =>
        out.text(
          await api.post('collections', { name, ...options }),
          `Created the collection "${name}".`,
        ),
    }),
  ],
};

export const keys: Noun = {
  name: 'keys',
  aliases: ['key'],
  summary: 'give out and revoke tokens for a collection',
  verbs: [
    verb({
      usage: 'list',
      summary: 'list the keys',
      examples: [''],
      run: async ({ api, out }) =>
        out.table(await api.all('collections/{c}/keys'), {
          ID: 'id',
          NAME: 'name',
          'READ-ONLY': 'read_only',
          TOOLS: (key) => key.tools ?? 'all',
          CREATED: 'created_at',
        }),
    }),
    verb({
      usage: 'create <name>',
      summary: 'create a key and print its token',
      flags: [
        ['--read-only', 'let it change nothing'],
        ['--tools <list>', 'the only tools that its runs may use', list],
      ],
      examples: ['dashboard --read-only'],
      async run({ api, out, options }, name) {
        const key = await api.post('collections/{c}/keys', { name, ...options });
        out.note(`Created the key ${asText(key.id)}. Its token is shown this once.`);
        out.text(key, asText(key.token));
      },
    }),
    verb({
      usage: 'revoke <id>',
      summary: 'revoke a key',
      examples: ['<id>'],
      run: async ({ api, out }, id) =>
        out.text(await api.request('DELETE', path`collections/{c}/keys/${id}`), `Revoked ${id}.`),
    }),
  ],
};

async function setVariable(
  { api, out }: Client,
  name: string,
  value: string | null,
): Promise<void> {
  const body = { environment_variables: { [name]: value } };
  const reply = await api.request('PATCH', ENVIRONMENT, { body });
  out.text(reply, `${value === null ? 'Removed' : 'Set'} ${name}.`);
}

export const environment: Noun = {
  name: 'env',
  aliases: [],
  summary: "set a collection's secrets and model providers",
  verbs: [
    verb({
      usage: 'list',
      summary: "list the variables' names; values cannot be read back",
      examples: [''],
      async run({ api, out }) {
        const reply = await api.get<{ environment_variables: object }>(ENVIRONMENT);
        const names = Object.keys(reply.environment_variables).sort();
        out.text(names, names.join('\n'));
      },
    }),
    verb({
      usage: 'set <name> [value]',
      summary: 'set a variable, from standard input if no value is given',
      examples: ['OPENAI_API_KEY < key.txt', 'OPENAI_BASE_URL http://127.0.0.1:11434/v1'],
      async run(call, name, given?: string) {
        if (name.includes('=')) throw new Error('Put a space between the name and the value.');
        if (given === undefined && process.stdin.isTTY)
          call.out.note('Type it, then Enter and Ctrl-D.');
        const value = given ?? (await readText('-')).replace(/\n$/, '');
        if (value === '')
          throw new Error(`The value is empty; \`rondo env unset ${name}\` removes it.`);
        await setVariable(call, name, value);
      },
    }),
    verb({
      usage: 'unset <name>',
      summary: 'remove a variable',
      examples: ['OPENAI_API_KEY'],
      run: (call, name) => setVariable(call, name, null),
    }),
  ],
};
