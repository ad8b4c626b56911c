import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, it } from 'vitest';
import { packagePath } from '../../src/platform/package-path.js';
import { features } from '../../src/wiring/features.js';

const pages = [
  packagePath('README.md'),
  ...readdirSync(packagePath('docs'))
    .filter((name) => name.endsWith('.md'))
    .map((name) => packagePath(`docs/${name}`)),
].map((path) => ({ path, text: readFileSync(path, 'utf8') }));

it('documents every setting and every step type', () => {
  const names = features.flatMap((feature) => [
    ...(feature.settings ?? []).flatMap((settings) => settings.variables),
    ...(feature.steps ?? []).map((step) => step.name),
  ]);
  expect(names.filter((name) => !pages.some(({ text }) => text.includes(`\`${name}`)))).toEqual([]);
});

it('links only to pages and headings that exist', () => {
  const anchorsOf = (path: string) =>
    [...readFileSync(path, 'utf8').matchAll(/^#+ (.*)/gm)].map(([, heading]) =>
      heading!
        .toLowerCase()
        .replace(/[^\w -]/g, '')
        .replaceAll(' ', '-'),
    );
  const broken = pages.flatMap(({ path, text }) =>
    [...text.matchAll(/\]\((?!https?:)([^)#]*)(?:#([^)]+))?\)/g)].flatMap(
      ([link, file, anchor]) => {
        const target = file ? join(dirname(path), file) : path;
        return existsSync(target) && (!anchor || anchorsOf(target).includes(anchor))
          ? []
          : [`${path} ${link}`];
      },
    ),
  );
  expect(broken).toEqual([]);
});
