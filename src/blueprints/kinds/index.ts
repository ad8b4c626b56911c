import { asText } from '../../platform/text.js';
import { invalidAt } from '../problems.js';
import type { Written } from '../yaml.js';
import { agentKind } from './agent.js';
import { hookKind } from './hook.js';
import type { Kind } from './kind.js';
import { routineKind } from './routine.js';
import { schemaKind } from './schema.js';
import { skillKind } from './skill.js';
import { taskKind } from './task.js';

/** Each comes after those that it can refer to. */
export const KINDS: Kind[] = [schemaKind, skillKind, agentKind, taskKind, hookKind, routineKind];

/** By `kind`, else by the file's folder, else by the fields, else by a folder further up. */
export function kindOf({ file, fields }: Written): Kind {
  const names = KINDS.map(({ name }) => name).join(', ');
  if (fields.kind !== undefined) {
    const given = asText(fields.kind).toLowerCase().replace('agentmessageschema', 'schema');
    const named = KINDS.find(({ name }) => name.toLowerCase() === given);
    if (named) return named;
    throw invalidAt(['kind'], 'unknown_kind', `kind must be one of ${names} or Blueprint.`);
  }
  const [own, ...above] = file
    .toLowerCase()
    .split(/[\\/]/)
    .slice(0, -1)
    .reverse()
    .map((name) => KINDS.find(({ folder }) => folder === name));
  const told = KINDS.find(({ telltales }) => telltales.some((field) => field in fields));
  const kind = own ?? told ?? above.find(Boolean);
  if (kind) return kind;
  const message = `Say what this is with "kind" (${names}), or put it in a folder such as tasks/.`;
  throw invalidAt([], 'unknown_kind', message);
}
