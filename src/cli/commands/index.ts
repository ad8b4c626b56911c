import type { Command } from 'commander';
import { addNoun, addVerb, examplesHelp } from '../client/command.js';
import { agents, questions, schemas, skills } from './agents.js';
import { apply, exportCollection, templates, validate } from './blueprints.js';
import { collections, environment, keys } from './collections.js';
import { events, hooks } from './hooks.js';
import { recommendations } from './recommendations.js';
import { routines } from './routines.js';
import { runs, runTask } from './runs.js';
import { storage } from './storage.js';
import { tasks } from './tasks.js';

const GROUPS = {
  'Work:': [routines, tasks, runs, hooks, events, recommendations, storage, templates],
  'Agents:': [agents, questions, skills, schemas],
  'Access:': [collections, environment, keys],
};

const SETTINGS_HELP = `
Commands reach the \`rondo dev\` of this machine with no settings. For another
server, set RONDO_URL and RONDO_TOKEN.`;

/** These commands are clients of the REST API. They import only types from the server's code. */
export function addClientCommands(program: Command): void {
  program
    .option('-c, --collection <name>', 'the collection, if there are several (RONDO_COLLECTION)')
    .option('--url <url>', "the server's address (RONDO_URL)")
    .option('--json', 'print JSON, for programs')
    .configureHelp({ showGlobalOptions: true, subcommandTerm: termOf })
    .addHelpText('after', SETTINGS_HELP)
    .addHelpText(
      'after',
      examplesHelp('rondo', [
        'run hello -p name=Ada --wait',
        'routines create hello/mornings --cron "0 9 * * *"',
        'runs list --status failed',
        'apply ./blueprint --upgrade --dry-run',
      ]),
    );
  program.commandsGroup('Everyday:');
  for (const one of [runTask, apply, validate, exportCollection]) addVerb(program, one);
  for (const [heading, nouns] of Object.entries(GROUPS)) {
    program.commandsGroup(heading);
    for (const noun of nouns) addNoun(program, noun);
  }
}

function termOf(command: Command): string {
  const names = command.registeredArguments.map((one) => {
    const name = one.name() + (one.variadic ? '...' : '');
    return one.required ? `<${name}>` : `[${name}]`;
  });
  return [command.name(), ...names].join(' ');
}
