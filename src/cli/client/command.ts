import type { Command } from 'commander';
import { messageOf } from '../../platform/errors.js';
import type { JsonObject } from '../../platform/json.js';
import { Api, ApiError } from './api.js';
import { connectionFrom } from './connection.js';
import { Output, printable } from './output.js';

export type Flag = [
  flags: string,
  help: string,
  parse?: (text: string, earlier?: unknown) => unknown,
];

export interface Client {
  api: Api;
  out: Output;
}

export interface Call<Options = JsonObject> extends Client {
  /** Those that were given, in the API's spelling: `--dry-run` is `dry_run`. */
  options: Options;
}

export interface Verb<Options = object> {
  /** The name and arguments, such as `get <name>`. */
  usage: string;
  summary: string;
  flags?: Flag[];
  /** What follows the command's name. */
  examples: string[];
  run(call: Call<Options>, ...args: string[]): Promise<void>;
}

export interface Noun {
  name: string;
  aliases: string[];
  summary: string;
  verbs: Verb[];
}

/** Gives `run` the type of its options, which the flags' parsers see to. */
export function verb<Options extends object = JsonObject>(definition: Verb<Options>): Verb {
  return definition;
}

export function addNoun(program: Command, noun: Noun): void {
  const command = program.command(noun.name).description(noun.summary).aliases(noun.aliases);
  for (const one of noun.verbs) addVerb(command, one);
  const examples = noun.verbs.map(({ usage, examples }) => `${nameIn(usage)} ${examples[0] ?? ''}`);
  command.addHelpText('after', examplesHelp(`rondo ${noun.name}`, examples));
}

export function addVerb(parent: Command, definition: Verb): void {
  const command = parent.command(definition.usage).description(definition.summary);
  for (const [flags, help, parse] of definition.flags ?? []) {
    if (parse) command.option(flags, help, parse);
    else command.option(flags, help);
  }
  const name = `${parent.parent ? 'rondo ' : ''}${parent.name()} ${command.name()}`;
  command.addHelpText('after', examplesHelp(name, definition.examples));
  command.action(() => execute(definition, command));
}

export function examplesHelp(command: string, examples: string[]): string {
  return `\nExamples:\n${examples.map((rest) => `  ${command} ${rest}`.trimEnd()).join('\n')}`;
}

function nameIn(usage: string): string {
  return usage.replace(/ .*/, '');
}

async function execute(definition: Verb, command: Command): Promise<void> {
  const globals = command.optsWithGlobals<{ collection?: string; url?: string; json?: true }>();
  const out = new Output(globals.json ?? false);
  const options = Object.entries(command.opts<JsonObject>()).map(
    ([name, value]): [string, unknown] => [name.replace(/[A-Z]/g, '_$&').toLowerCase(), value],
  );
  try {
    const collection = globals.collection ?? process.env.RONDO_COLLECTION?.trim();
    const api = new Api(connectionFrom(process.env, globals.url), collection);
    await definition.run({ api, out, options: Object.fromEntries(options) }, ...command.args);
  } catch (error) {
    console.error(out.json ? JSON.stringify(replyOf(error)) : printable(explain(error)));
    // Not `process.exit`, which cuts off output that a pipe has yet to take.
    process.exitCode = 1;
  }
}

function replyOf(error: unknown): JsonObject {
  return error instanceof ApiError ? error.reply : { detail: messageOf(error), code: 'cli_error' };
}

/** A blueprint's problems come one a line, in the form that editors and CI link to the file. */
function explain(error: unknown): string {
  const { problems } = replyOf(error) as {
    problems?: { file: string | null; line: number | null; message: string }[];
  };
  if (!problems) return `rondo: ${messageOf(error)}`;
  const lines = problems.map(({ file, line, message }) =>
    file ? `${file}:${line}: ${message}` : message,
  );
  return [...lines, 'rondo: The blueprint is not valid, so nothing was changed.'].join('\n');
}
