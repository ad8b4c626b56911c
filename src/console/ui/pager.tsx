import type { ReactNode } from 'react';
import { formatNumber } from '../lib/format.js';
import { navigate, searchHref, useSearch } from '../lib/router.js';
import type { QueryValues } from '../lib/url.js';
import { Button } from './button.js';

export const PAGE_SIZE = 50;

function turn(changes: QueryValues): void {
  navigate(searchHref(changes));
  scrollTo(0, 0);
}

export function useOffset(): number {
  return Math.max(0, Math.floor(Number(useSearch().offset)) || 0);
}

/** The rows of the page that the address asks for. */
export function usePageOf<T>(rows: T[]): T[] {
  const offset = useOffset();
  return rows.slice(offset, offset + PAGE_SIZE);
}

export function OffsetPager({ shown, total }: { shown: number; total?: number }): ReactNode {
  const offset = useOffset();
  const hasMore = total === undefined ? shown === PAGE_SIZE : offset + shown < total;
  if (offset === 0 && !hasMore) return null;
  return (
    <footer className="pager">
      <span className="muted">
        {shown > 0 && `${formatNumber(offset + 1)}–${formatNumber(offset + shown)}`}
        {shown > 0 && total !== undefined && ` of ${formatNumber(total)}`}
      </span>
      <Button
        disabled={offset === 0}
        onClick={() => turn({ offset: Math.max(0, offset - PAGE_SIZE) || null })}
      >
        Previous
      </Button>
      <Button disabled={!hasMore} onClick={() => turn({ offset: offset + PAGE_SIZE })}>
        Next
      </Button>
    </footer>
  );
}

/** For lists that grow at the top, where a numbered page would slide under the reader. */
export function CursorPager({
  cursors,
  note,
}: {
  cursors: (string | number)[];
  note?: string;
}): ReactNode {
  const { before } = useSearch();
  const hasMore = cursors.length >= PAGE_SIZE;
  if (!before && !hasMore) return null;
  return (
    <footer className="pager">
      <span className="muted">{note}</span>
      <Button disabled={!before} onClick={() => turn({ before: null })}>
        Newest
      </Button>
      <Button disabled={!hasMore} onClick={() => turn({ before: cursors.at(-1) })}>
        Older
      </Button>
    </footer>
  );
}
