import { basename, dirname } from 'node:path';
import type { Applied, BlueprintFile, Change } from '../../blueprints/schema.js';
import type { JsonObject } from '../../platform/json.js';
import { path } from '../client/api.js';
import { readBlueprintFiles, writeBlueprintFiles } from '../client/blueprint-files.js';
import { verb, type Flag, type Noun } from '../client/command.js';
import { textPairs } from '../client/input.js';
import { paint, paintState, printable, type Output } from '../client/output.js';
import { DESCRIPTION, resourceVerbs } from '../client/resource.js';

const APPLY = 'blueprints/{c}/apply';
const EXPORT = 'blueprints/{c}/export';

const SET: Flag = ['--set <name=value>', 'a value for a parameter; may be repeated', textPairs];
const APPLY_FLAGS: Flag[] = [
  ['--dry-run', 'show the changes as a diff, and make none'],
  ['--upgrade', 'also change what exists and differs'],
  ['--prune', 'delete all in the collection that the blueprint does not name'],
  SET,
];

const COUNTED: Record<Change['action'], [done: string, planned: string]> = {
  create: ['created', 'to create'],
  update: ['updated', 'to update'],
  delete: ['deleted', 'to delete'],
  skip: ['skipped', 'to skip'],
  unchanged: ['unchanged', 'unchanged'],
};

function describeChange(
  { action, kind, name, diff, url, secret }: Change,
  dryRun: boolean,
): string {
  const lines = dryRun && diff ? printable(diff).trimEnd().split('\n') : [];
  const details = [
    ...lines.map((line) =>
      /^[+-]/.test(line) ? paint(line.startsWith('+') ? 'green' : 'red', line) : line,
    ),
    ...(url ? [`URL:    ${url}`] : []),
    ...(secret ? [`Secret: ${secret} (shown once)`] : []),
  ];
  return [`${paintState(action.padEnd(10))}${kind} ${name}`, ...details].join('\n    ');
}

function report(out: Output, applied: Applied): void {
  const { changes, dry_run: dryRun } = applied;
  const counts = Object.entries(COUNTED).flatMap(([action, [done, planned]]) => {
    const count = changes.filter((change) => change.action === action).length;
    return count > 0 ? [`${count} ${dryRun ? planned : done}`] : [];
  });
  const total = `${counts.join(', ')}.${dryRun ? ' Nothing was changed.' : ''}`;
  out.result(applied, () =>
    [...changes.map((one) => describeChange(one, dryRun)), total].join('\n'),
  );
  if (changes.some(({ action }) => action === 'skip')) {
    out.note('Skipped resources differ from the blueprint; --upgrade changes them.');
  }
}

export const apply = verb({
  usage: 'apply <path...>',
  summary: "create what a blueprint's files or folders describe",
  flags: APPLY_FLAGS,
  examples: ['./blueprint --upgrade --dry-run', './blueprint --upgrade --set repo=acme/shop'],
  run: async ({ api, out, options }, ...paths) =>
    report(out, await api.post(APPLY, { ...options, files: await readBlueprintFiles(paths) })),
});

export const validate = verb({
  usage: 'validate <path...>',
  summary: 'check a blueprint against the collection, and change nothing',
  flags: [SET],
  examples: ['./blueprint', 'schemas/verdict.yaml'],
  async run({ api, out, options }, ...paths) {
    const files = await readBlueprintFiles(paths);
    const applied = await api.post<Applied>(APPLY, {
      ...options,
      files,
      dry_run: true,
      upgrade: true,
    });
    const count = applied.changes.length;
    out.text(applied, `Valid: ${count} ${count === 1 ? 'resource' : 'resources'}.`);
  },
});

export const exportCollection = verb<{ force?: boolean }>({
  usage: 'export [path]',
  summary: 'print the collection as a blueprint, or write it to a file or folder',
  flags: [['--force', 'replace files that exist']],
  examples: ['> collection.yaml', './blueprint'],
  async run({ api, out, options }, target?: string) {
    const asFolder = (): Promise<{ files: BlueprintFile[] }> =>
      api.get(EXPORT, { format: 'files' });
    if (target === undefined) {
      if (out.json) return out.record(await asFolder());
      // Exactly as it came: a last empty line may be part of a value.
      return void process.stdout.write(await api.get<string>(EXPORT));
    }
    const isFile = /\.ya?ml$/i.test(target);
    const files = isFile
      ? [{ path: basename(target), content: await api.get<string>(EXPORT) }]
      : (await asFolder()).files;
    await writeBlueprintFiles(isFile ? dirname(target) : target, files, {
      replace: options.force ?? false,
    });
    const written = isFile ? target : `${files.length} files to ${target}`;
    out.text(
      files.map((file) => file.path),
      `Wrote ${written}.`,
    );
  },
});

const stored = resourceVerbs({
  noun: 'template',
  route: 'templates/{c}',
  columns: {
    NAME: 'name',
    PARAMETERS: (template) => (template.parameters as JsonObject[]).map(({ name }) => name),
    DESCRIPTION: 'description',
  },
  flags: [],
  example: { name: 'digest', create: '', update: '' },
}).filter(({ usage }) => !/^(create|update)/.test(usage));

export const templates: Noun = {
  name: 'templates',
  aliases: ['template'],
  summary: 'keep blueprints on the server, to apply with parameters',
  verbs: [
    verb({
      usage: 'save <name> <path...>',
      summary: 'create or replace a template from files or folders',
      flags: [DESCRIPTION],
      examples: ['digest ./digest'],
      async run({ api, out, options }, name, ...paths) {
        const body = { ...options, files: await readBlueprintFiles(paths) };
        const template = await api.request('PUT', path`templates/{c}/${name}`, { body });
        out.text(template, `Saved the template "${name}".`);
      },
    }),
    verb({
      usage: 'apply <name>',
      summary: 'apply a template',
      flags: [...APPLY_FLAGS, ['--into <collection>', 'apply it to another collection']],
      examples: ['digest --set customer=acme'],
      run: async ({ api, out, options }, name) =>
        report(out, await api.post(path`templates/{c}/${name}/apply`, options)),
    }),
    ...stored,
  ],
};
