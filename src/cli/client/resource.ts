import type { JsonObject } from '../../platform/json.js';
import { path } from './api.js';
import { verb, type Flag, type Verb } from './command.js';
import { number, readObject } from './input.js';
import type { Columns } from './output.js';

/** A kind of thing that the API keeps by name under one route. */
interface Resource {
  noun: string;
  route: string;
  /** The field that holds the name. */
  key?: string;
  updateMethod?: 'PUT';
  columns: Columns;
  flags: Flag[];
  /** For flags that are not simply fields of the request. */
  toBody?: (options: JsonObject) => JsonObject | Promise<JsonObject>;
  /** Flags that choose another route, on every verb. */
  scope?: { flags: Flag[]; route: (options: JsonObject) => string | undefined };
  example: { name: string; create: string; update: string };
  afterCreate?: (created: JsonObject) => string;
}

export const FILE: Flag = ['-f, --file <path>', 'the fields as YAML or JSON; - is standard input'];
export const DESCRIPTION: Flag = ['--description <text>', 'what it is for'];
export const LIMIT: Flag = ['-n, --limit <count>', 'how many to list', number];

/** The body of a request: a file's fields, and over them those of the flags. */
export async function bodyOf(file: unknown, fields: JsonObject): Promise<JsonObject> {
  // `kind` belongs to blueprints, whose files can be used here too.
  const { kind, ...fromFile } = await readObject(file as string | undefined);
  const given = Object.entries(fields).filter(([, value]) => value !== undefined);
  return { ...fromFile, ...Object.fromEntries(given) };
}

export function assertChanges(changes: JsonObject): JsonObject {
  if (Object.keys(changes).length > 0) return changes;
  throw new Error('Give something to change; --help lists the options.');
}

/** `list`, `get`, `create`, `update` and `delete`. */
export function resourceVerbs(resource: Resource): Verb[] {
  const verbs = [...readingVerbs(resource), ...writingVerbs(resource)];
  return verbs.map((one) => ({
    ...one,
    flags: [...(one.flags ?? []), ...(resource.scope?.flags ?? [])],
  }));
}

function routeOf({ route, scope }: Resource, options: JsonObject, name?: string): string {
  return (scope?.route(options) ?? route) + (name === undefined ? '' : path`/${name}`);
}

function readingVerbs(resource: Resource): Verb[] {
  const { noun, columns, example } = resource;
  return [
    verb({
      usage: 'list',
      summary: `list the ${noun}s`,
      examples: ['', '--json'],
      run: async ({ api, out, options }) =>
        out.table(await api.all(routeOf(resource, options)), columns),
    }),
    verb({
      usage: 'get <name>',
      summary: `show one ${noun}`,
      examples: [example.name],
      run: async ({ api, out, options }, name) =>
        out.record(await api.get(routeOf(resource, options, name))),
    }),
  ];
}

function writingVerbs(resource: Resource): Verb[] {
  const { noun, key = 'name', flags, example, toBody = (options) => options } = resource;
  const fieldsOf = async ({ file, ...options }: JsonObject, name?: string): Promise<JsonObject> =>
    bodyOf(file, { ...(await toBody(options)), [key]: name });
  return [
    verb({
      usage: 'create [name]',
      summary: `create one ${noun}`,
      flags: [FILE, ...flags],
      examples: [`${example.name} ${example.create}`],
      async run({ api, out, options }, name?: string) {
        const created = await api.post(routeOf(resource, options), await fieldsOf(options, name));
        const more = resource.afterCreate?.(created) ?? '';
        out.text(created, `Created the ${noun} "${String(created[key])}".${more}`);
      },
    }),
    verb({
      usage: 'update <name>',
      summary: `change one ${noun}; what is left out keeps its value`,
      flags: [FILE, ...flags],
      examples: [`${example.name} ${example.update}`],
      async run({ api, out, options }, name) {
        const body = assertChanges(await fieldsOf(options));
        const method = resource.updateMethod ?? 'PATCH';
        const updated = await api.request(method, routeOf(resource, options, name), { body });
        out.text(updated, `Updated the ${noun} "${name}".`);
      },
    }),
    verb({
      usage: 'delete <name>',
      summary: `delete one ${noun}`,
      examples: [example.name],
      async run({ api, out, options }, name) {
        const reply = await api.request<{ routines?: string[] }>(
          'DELETE',
          routeOf(resource, options, name),
        );
        out.text(reply, `Deleted the ${noun} "${name}".`);
        if (reply.routines?.length) out.note(`These no longer fire: ${reply.routines.join(', ')}.`);
      },
    }),
  ];
}
