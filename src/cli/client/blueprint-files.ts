import { mkdir, readdir, realpath, stat, writeFile } from 'node:fs/promises';
import { basename, dirname, join, resolve, sep } from 'node:path';
import type { BlueprintFile } from '../../blueprints/schema.js';
import { readText, unreadable } from './input.js';

export const DATA_FILE = /\.(ya?ml|json)$/i;
const IGNORED = /^[._]|^(node_modules|package(-lock)?\.json|readme\.md)$/i;

/** The files of a blueprint, from files and folders. `-` is standard input. */
export async function readBlueprintFiles(paths: string[]): Promise<BlueprintFile[]> {
  const files: BlueprintFile[] = [];
  for (const given of paths) {
    const isFolder = given !== '-' && (await stat(given).catch(unreadable(given))).isDirectory();
    const found = isFolder ? await filesUnder(given, new Set()) : [given];
    if (found.length === 0) throw new Error(`${given} holds no YAML, JSON or SKILL.md file.`);
    for (const path of found) {
      files.push({ path: path === '-' ? '<stdin>' : path, content: await readText(path) });
    }
  }
  return files;
}

/** Follows links, but enters no folder twice. */
async function filesUnder(folder: string, entered: Set<string>): Promise<string[]> {
  const real = await realpath(folder);
  if (entered.has(real)) return [];
  entered.add(real);
  const names = (await readdir(folder).catch(unreadable(folder))).filter(
    (name) => !IGNORED.test(name),
  );
  const holdsSkills = basename(real).toLowerCase() === 'skills';
  const skill = names.find((name) => name.toLowerCase() === 'skill.md');
  // The other files of a folder under skills/ belong to the skill, and are no resources.
  if (skill && basename(dirname(real)).toLowerCase() === 'skills') return [join(folder, skill)];
  const files: string[] = [];
  for (const name of names.sort()) {
    const path = join(folder, name);
    if ((await stat(path).catch(unreadable(path))).isDirectory()) {
      files.push(...(await filesUnder(path, entered)));
    } else if (DATA_FILE.test(name) || name === skill || (holdsSkills && /\.md$/i.test(name))) {
      files.push(path);
    }
  }
  return files;
}

/** Writes nothing if it would replace a file and may not. */
export async function writeBlueprintFiles(
  folder: string,
  files: BlueprintFile[],
  { replace }: { replace: boolean },
): Promise<void> {
  const inside = join(resolve(folder), sep);
  for (const { path } of files) {
    const target = join(folder, path);
    if (!resolve(target).startsWith(inside)) throw new Error(`${path} is outside ${folder}.`);
    if (!replace && (await stat(target).catch(() => undefined))) {
      throw new Error(`${target} exists; add --force to replace it.`);
    }
  }
  for (const { path, content } of files) {
    await mkdir(dirname(join(folder, path)), { recursive: true });
    await writeFile(join(folder, path), content);
  }
}
