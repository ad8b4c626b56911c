import { z } from 'zod';
import {
  bodySchema,
  branchSchema,
  fileChangesSchema,
  githubNameSchema,
  titleSchema,
} from '../github/schema.js';
import { isJsonObject, type JsonObject } from '../platform/json.js';

/** The pull request that a recommendation asks for. A reviewer can supply what is left out. */
export const proposalSchema = z.object({
  title: titleSchema,
  body: bodySchema.default(''),
  files: fileChangesSchema,
  repository_owner: githubNameSchema.optional(),
  repository_name: githubNameSchema.optional(),
  branch: branchSchema.optional().describe('A name for the new branch.'),
  base_branch: branchSchema.optional().describe("Defaults to the repository's default branch."),
});

export type Proposal = z.infer<typeof proposalSchema>;

/** A step meant to recommend something: a sound proposal, or the reason why it is not one. */
export type Finding = { step: string } & ({ proposal: Proposal } | { problem: string });

/** Steps are in run order. The last one that recommends wins, as it may refine an earlier one. */
export function findProposal(
  steps: [name: string, step: { status?: unknown; outputs?: unknown }][],
): Finding | undefined {
  for (const [step, { status = 'completed', outputs }] of steps.toReversed()) {
    if (status !== 'completed' || !isJsonObject(outputs)) continue;
    // A script's or an agent's result is one level down.
    const fields = fieldsOf(outputs) ?? fieldsOf(outputs.output);
    if (!fields) continue;
    const parsed = proposalSchema.safeParse({ title: `Changes from step ${step}`, ...fields });
    if (parsed.success) return { step, proposal: parsed.data };
    const { path, message } = parsed.error.issues[0]!;
    return { step, problem: `${path.join('.')}: ${message}` };
  }
  return undefined;
}

function fieldsOf(outputs: unknown): JsonObject | undefined {
  if (!isJsonObject(outputs)) return undefined;
  const flat = {
    title: outputs.pr_title,
    body: outputs.pr_body,
    files: outputs.pr_files,
    repository_owner: outputs.repository_owner,
    repository_name: outputs.repository_name,
    branch: outputs.suggested_branch,
    base_branch: outputs.base_branch,
  };
  const nested = isJsonObject(outputs.recommendations) ? outputs.recommendations : {};
  const fields = [flat, nested].find(recommendsFiles);
  if (!fields) return undefined;
  const files = Array.isArray(fields.files) ? fields.files.map(fileFieldsOf) : fields.files;
  return withoutBlanks({ ...fields, files });
}

/** No files means nothing to change; untitled files with no content are some other list. */
function recommendsFiles({ title, files }: JsonObject): boolean {
  if (!Array.isArray(files)) return Boolean(title) && Boolean(files);
  return files.some((file) => Boolean(title) || (isJsonObject(file) && 'content' in file));
}

/** Models add fields of their own, and write null or "" for what they leave out. */
function fileFieldsOf(file: unknown): unknown {
  if (!isJsonObject(file)) return file;
  const { path, content, encoding, deleted } = file;
  return { path, content: content ?? undefined, ...withoutBlanks({ encoding, deleted }) };
}

function withoutBlanks(fields: JsonObject): JsonObject {
  return Object.fromEntries(Object.entries(fields).filter(([, v]) => v != null && v !== ''));
}
