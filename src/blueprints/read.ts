import type { Config } from '../platform/config.js';
import { messageOf, RondoError } from '../platform/errors.js';
import type { JsonObject } from '../platform/json.js';
import { parseSkillFile } from '../skills/skill-file.js';
import { newBudget, type Budget } from './budget.js';
import { KINDS, kindOf } from './kinds/index.js';
import { keyOf, type Draft, type Kind } from './kinds/kind.js';
import {
  declaredIn,
  filledInChars,
  fillIn,
  hasPlaceholder,
  valuesFor,
  type Declared,
  type Parameter,
} from './parameters.js';
import { atLine, invalidAt, Problems, type Place } from './problems.js';
import type { BlueprintFile } from './schema.js';
import { assertReferences } from './secrets.js';
import { blueprintSettings } from './settings.js';
import { readYaml, type Written } from './yaml.js';

/** A resource whose fields have the right shape. */
export interface Entry extends Draft {
  kind: Kind;
  place: Place;
}

/** All that can be checked without the collection. Gives the resources in the order to save them. */
export async function readBlueprint(
  config: Config,
  files: BlueprintFile[],
  set: JsonObject,
): Promise<Entry[]> {
  const problems = new Problems();
  const { resources, declared, budget } = await readFiles(config, files, problems);
  const values = valuesFor(declared, set, problems);
  // A parameter without a value would be reported again at each of its uses.
  if (values.size < declared.size) problems.throwIfAny();
  budget.spendChars(
    filledInChars(
      resources.map(({ fields }) => fields),
      values,
    ),
  );
  const entries = resources.flatMap((written) =>
    problems.attempt(written, () => entryOf(written, values)),
  );
  noteRepeats(entries, problems);
  problems.throwIfAny();
  return KINDS.flatMap((kind) => entries.filter((entry) => entry.kind === kind));
}

/** Checks what does not depend on the parameters' values, and gives the parameters. */
export async function readTemplate(config: Config, files: BlueprintFile[]): Promise<Parameter[]> {
  const problems = new Problems();
  const { resources, declared } = await readFiles(config, files, problems);
  for (const written of resources) {
    problems.attempt(written, () => {
      if (!hasPlaceholder(written.fields)) return entryOf(written, new Map());
      fillIn(written.fields, declared);
      const secrets = kindOf(written).secretsIn?.(written.fields) ?? [];
      assertReferences(secrets.filter(({ value }) => !hasPlaceholder(value ?? null)));
    });
  }
  problems.throwIfAny();
  return [...declared.values()].map(({ place, ...parameter }) => parameter);
}

async function readFiles(
  config: Config,
  files: BlueprintFile[],
  problems: Problems,
): Promise<{ resources: Written[]; declared: Declared; budget: Budget }> {
  const { maxResources } = blueprintSettings(config);
  const budget = newBudget(config);
  const documents: Written[] = [];
  for (const file of files) {
    const found = /\.md$/i.test(file.path)
      ? await readSkill(file, problems)
      : readYaml(file, budget, problems);
    if (documents.length + found.length > maxResources) {
      const message = `A blueprint has at most ${maxResources} resources (RONDO_MAX_BLUEPRINT_RESOURCES).`;
      throw new RondoError('too_large', 'too_many_resources', message);
    }
    documents.push(...found);
  }
  const isHeader = ({ fields }: Written): boolean => /^blueprint$/i.test(asKind(fields));
  return {
    resources: documents.filter((one) => !isHeader(one)),
    declared: declaredIn(documents.filter(isHeader), problems),
    budget,
  };
}

function asKind({ kind }: JsonObject): string {
  return typeof kind === 'string' ? kind : '';
}

async function readSkill({ path, content }: BlueprintFile, problems: Problems): Promise<Written[]> {
  try {
    const skill = await parseSkillFile(Buffer.from(content));
    return [{ ...atLine(path, 1), fields: { kind: 'Skill', ...skill } }];
  } catch (error) {
    problems.add(atLine(path, Number(/ at line (\d+)/.exec(messageOf(error))?.[1] ?? 1)), error);
    return [];
  }
}

function entryOf(written: Written, values: Map<string, unknown>): Entry {
  const kind = kindOf(written);
  const { kind: named, ...fields } = fillIn(written.fields, values) as JsonObject;
  assertReferences(kind.secretsIn?.(fields) ?? []);
  return { ...kind.parse(fields), kind, place: written };
}

function noteRepeats(entries: Entry[], problems: Problems): void {
  const firsts = new Map<string, Place>();
  for (const { kind, name, place } of entries) {
    const first = firsts.get(keyOf(kind, name));
    if (first) {
      const message = `${kind.name} "${name}" is also at ${first.file}:${first.lineOf([])}.`;
      problems.add(place, invalidAt(['name'], 'repeated_resource', message));
    } else firsts.set(keyOf(kind, name), place);
  }
}
