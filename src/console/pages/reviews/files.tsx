import './diff.css';
import { useState, type ReactNode } from 'react';
import { recommendationPath, type FileChange, type Recommendation } from '../../api/reviews.js';
import { useQuery } from '../../api/use-query.js';
import { plural } from '../../lib/format.js';
import { Button } from '../../ui/button.js';
import { Disclosure } from '../../ui/page.js';
import { Notice } from '../../ui/states.js';
import { Tag } from '../../ui/status.js';
import { linesOfFile, linesOfPatch, type DiffLine } from './diff-lines.js';

const FIRST_LINES = 500;
const SIGNS = { added: '+', removed: '−', same: '', hunk: '' };

interface FileDiff {
  path: string;
  status: string;
  patch: string | null;
}

/** As a diff when GitHub can be reached; otherwise, and until it answers, as whole files. */
export function Files({ recommendation }: { recommendation: Recommendation }): ReactNode {
  const key = `${recommendationPath(recommendation)}/diff`;
  const { data, error } = useQuery<{ base_branch: string; files: FileDiff[] }>(key, {
    everyMs: null,
  });
  return (
    <>
      <div className="row spread">
        <h2>{plural(recommendation.files.length, 'file')}</h2>
        {!error && (
          <small>
            {data ? `Compared with ${data.base_branch} as it is now` : 'Comparing with GitHub…'}
          </small>
        )}
      </div>
      {error && (
        <Notice tone="warn">
          These are the whole files, as they could not be compared. {error.message}
        </Notice>
      )}
      {recommendation.files.map((file) => (
        <File
          key={file.path}
          file={file}
          diff={data?.files.find(({ path }) => path === file.path)}
        />
      ))}
    </>
  );
}

function File({ file, diff }: { file: FileChange; diff: FileDiff | undefined }): ReactNode {
  const content = file.encoding === 'base64' ? undefined : file.content;
  const lines = diff?.patch ? linesOfPatch(diff.patch) : content ? linesOfFile(content) : [];
  const count = (kind: string): number => lines.filter((line) => line.kind === kind).length;
  const summary = (
    <>
      <code className="file-name">{file.path}</code>
      {diff?.patch && <code className="toned tone-good number">+{count('added')}</code>}
      {diff?.patch && <code className="toned tone-bad number">−{count('removed')}</code>}
      <Tag>{diff?.status ?? (file.deleted ? 'deleted' : 'whole file')}</Tag>
    </>
  );
  const absence = file.deleted
    ? 'This file is deleted.'
    : content === ''
      ? 'An empty file.'
      : 'This file is given in base64, and is not shown.';
  return (
    <Disclosure summary={summary} open={diff?.status !== 'unchanged'} flush>
      {lines.length > 0 ? (
        <DiffLines lines={lines} />
      ) : (
        <p className="card-body muted">{absence}</p>
      )}
    </Disclosure>
  );
}

function DiffLines({ lines }: { lines: DiffLine[] }): ReactNode {
  const [limit, setLimit] = useState(FIRST_LINES);
  return (
    <>
      <ol className="diff mono">
        {lines.slice(0, limit).map(({ kind, before, after, text }, index) => (
          <li key={index} className={kind}>
            <span>{before}</span>
            <span>{after}</span>
            <span>{SIGNS[kind]}</span>
            <span className="prose">{text}</span>
          </li>
        ))}
      </ol>
      {lines.length > limit && (
        <footer className="pager">
          <Button onClick={() => setLimit(Infinity)}>
            Show {plural(lines.length - limit, 'more line')}
          </Button>
        </footer>
      )}
    </>
  );
}
