import { isDeepStrictEqual } from 'node:util';
import { sql } from 'kysely';
import type { AgentDeps } from '../agents/tool.js';
import { mapStrings, type JsonObject } from '../platform/json.js';
import { parseSkillFile } from '../skills/skill-file.js';
import { KINDS } from './kinds/index.js';
import type { Kind } from './kinds/kind.js';
import { skillKind } from './kinds/skill.js';
import { escapePlaceholders } from './parameters.js';
import type { BlueprintFile } from './schema.js';
import { scopeOf, type Target } from './scope.js';
import { toYaml } from './yaml.js';

interface Exported {
  kind: Kind;
  name: string;
  fields: JsonObject;
}

/** The collection as YAML documents in one text. */
export async function exportYaml(deps: AgentDeps, target: Target): Promise<string> {
  return (await resourcesOf(deps, target)).map(documentOf).join('---\n');
}

/** The collection as a folder with one resource a file. */
export async function exportFiles(deps: AgentDeps, target: Target): Promise<BlueprintFile[]> {
  return Promise.all((await resourcesOf(deps, target)).map(fileOf));
}

function resourcesOf(deps: AgentDeps, target: Target): Promise<Exported[]> {
  return deps.transact(async (tx) => {
    await sql`set transaction isolation level repeatable read, read only`.execute(tx);
    const scope = await scopeOf(deps, tx, target);
    const resources: Exported[] = [];
    for (const kind of KINDS) {
      for (const { name, fields } of await kind.list(scope)) {
        resources.push({
          kind,
          name,
          fields: mapStrings(fields, escapePlaceholders) as JsonObject,
        });
      }
    }
    return resources;
  });
}

function documentOf({ kind, fields }: Exported): string {
  return toYaml({ kind: kind.name, ...fields });
}

async function fileOf(resource: Exported): Promise<BlueprintFile> {
  const stem = `${resource.kind.folder}/${resource.name.replace('/', '.')}`;
  const markdown = resource.kind === skillKind && (await skillFileOf(resource.fields));
  if (markdown) return { path: `${stem}/SKILL.md`, content: markdown };
  return { path: `${stem}.yaml`, content: documentOf(resource) };
}

/** Nothing for a skill that a SKILL.md would not give back exactly. */
async function skillFileOf(fields: JsonObject): Promise<string | undefined> {
  const { content, ...frontMatter } = fields;
  const text = `---\n${toYaml(frontMatter)}---\n\n${String(content)}`;
  const read = await parseSkillFile(Buffer.from(text)).catch(() => undefined);
  return isDeepStrictEqual(read, fields) ? text : undefined;
}
