import { existsSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';

function findPackageRoot(dir: string): string {
  if (existsSync(join(dir, 'package.json'))) return dir;
  if (dirname(dir) === dir) throw new Error('Rondo cannot find its package.json.');
  return findPackageRoot(dirname(dir));
}

const packageRoot = findPackageRoot(dirname(fileURLToPath(import.meta.url)));

/** A path from the package's root, the same whether this code runs from src/ or from dist/src/. */
export function packagePath(relative: string): string {
  return join(packageRoot, relative);
}

export const packageVersion = (
  JSON.parse(readFileSync(packagePath('package.json'), 'utf8')) as { version: string }
).version;
