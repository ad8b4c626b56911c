import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { findProposal } from '../../src/approvals/proposal.js';

const files = [{ path: 'a.md', content: 'A', encoding: 'utf-8' }];
const repository = { repository_owner: 'acme', repository_name: 'site' };
const flat = { pr_title: 'T', pr_body: 'B', pr_files: files, suggested_branch: 'b', ...repository };
const proposal = { title: 'T', body: 'B', files, branch: 'b', ...repository };
const find = (outputs: unknown) => findProposal([['work', { status: 'completed', outputs }]]);
const problemWith = (pr_files: unknown) => (find({ ...flat, pr_files }) as any).problem;

describe('finding a proposal in outputs', () => {
  it.each([flat, { recommendations: proposal }, { output: flat }])('reads %j', (outputs) => {
    expect(find(outputs)).toEqual({ step: 'work', proposal });
  });

  it('takes the last completed step that recommends', () => {
    const steps = {
      draft: { outputs: { ...flat, pr_title: 'Draft' } },
      refine: { outputs: flat },
      broken: { status: 'failed', outputs: { ...flat, pr_title: 'Broken' } },
      notify: { outputs: { status: 200 } },
    };
    expect(findProposal(Object.entries(steps))).toEqual({ step: 'refine', proposal });
  });

  it("forgives a model's nulls and extra fields", () => {
    const pr_files = [{ path: 'a.md', content: '', encoding: null, why: 'tidy' }];
    expect(find({ pr_files, pr_body: null, suggested_branch: '' })).toMatchObject({
      proposal: { title: 'Changes from step work', body: '', files: [{ content: '' }] },
    });
  });

  it.each([
    null,
    { ...flat, pr_files: [] },
    { pr_title: 'Only a title' },
    { pr_files: ['a.md'] },
    { recommendations: ['sleep more'] },
  ])('finds none in %j', (outputs) => {
    expect(find(outputs)).toBeUndefined();
  });

  it.each([
    ['/etc/motd', 'is absolute'],
    ['C:/x', 'is absolute'],
    ['../x', '".."'],
    ['a/../../x', '".."'],
    ['a//b', 'empty'],
    ['', 'empty'],
    ['..\\x', 'backslash'],
    ['.git/config', '.git'],
    ['a/.GIT/hooks/x', '.git'],
    ['.g\u200cit/config', '.git'],
    ['git~1/config', '.git'],
  ])('refuses the path %j', (path, reason) => {
    expect(problemWith([{ path, content: '' }])).toContain(reason);
  });

  it.each(['.github/workflows/ci.yml', '.gitignore', 'a..b', 'é 1.md'])('accepts %j', (path) => {
    expect(problemWith([{ path, content: '' }])).toBeUndefined();
  });

  it.each([
    [[{ path: 'a' }], 'needs either content'],
    [[{ path: 'a', content: 'not base64!', encoding: 'base64' }], 'not valid base64'],
    [[...files, ...files], 'given twice'],
    [[...files, { path: 'a.md/b', content: '' }], 'as a directory'],
    ['a.md', 'expected array'],
  ])('refuses the files %j', (given, reason) => {
    expect(problemWith(given)).toContain(reason);
  });

  it('never throws, whatever a step put out', () => {
    const outputs = fc.dictionary(
      fc.constantFrom(...Object.keys(flat), 'recommendations', 'output'),
      fc.oneof(
        fc.jsonValue(),
        fc.array(fc.record({ path: fc.jsonValue(), content: fc.jsonValue() })),
      ),
    );
    fc.assert(
      fc.property(outputs, (given) => void find(given)),
      { seed: 1, numRuns: 500 },
    );
  });
});
