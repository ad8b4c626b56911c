import type { ReactNode } from 'react';
import { humanize } from '../lib/format.js';
import { searchHref, setFilter, useSearch } from '../lib/router.js';
import { Icon } from './icon.js';
import { Link } from './link.js';

interface Tab {
  name: string;
  count?: number | undefined;
  content: ReactNode;
}

/** The open tab is part of the address. A tab given as `false` is left out. */
export function Tabs({ tabs }: { tabs: (Tab | false)[] }): ReactNode {
  const shown = tabs.filter((tab) => tab !== false);
  const { tab: wanted } = useSearch();
  const open = shown.find((tab) => tab.name === wanted) ?? shown[0];
  return (
    <div className="stack">
      <nav className="tabs" aria-label="Tabs">
        {shown.map(({ name, count }) => (
          <Link
            key={name}
            href={searchHref({ tab: name, before: null, offset: null, status: null })}
            aria-current={name === open?.name ? 'page' : undefined}
          >
            {humanize(name)}
            {Boolean(count) && <span className="count">{count}</span>}
          </Link>
        ))}
      </nav>
      <div key={open?.name} className="stack">
        {open?.content}
      </div>
    </div>
  );
}

interface SegmentsProps<T> {
  label: string;
  options: readonly T[];
  value: T;
  onChange: (value: T) => void;
}

export function Segments<T extends string>(props: SegmentsProps<T>): ReactNode {
  const { label, options, value, onChange } = props;
  return (
    <div className="segments" role="group" aria-label={label}>
      {options.map((option) => (
        <button
          key={option}
          type="button"
          aria-pressed={option === value}
          onClick={() => onChange(option)}
        >
          {humanize(option)}
        </button>
      ))}
    </div>
  );
}

/** The status that the address asks for; undefined for all. */
export function useStatusFilter(initial: string): string | undefined {
  const { status = initial } = useSearch();
  return status === 'all' ? undefined : status;
}

export function StatusFilter({
  options,
  initial = 'all',
}: {
  options: readonly string[];
  initial?: string;
}): ReactNode {
  return (
    <Segments
      label="Status"
      options={['all', ...options]}
      value={useStatusFilter(initial) ?? 'all'}
      onChange={(value) => setFilter({ status: value === initial ? null : value })}
    />
  );
}

export function SearchBox({ label }: { label: string }): ReactNode {
  const { q = '' } = useSearch();
  return (
    <label className="search-box">
      <Icon name="search" />
      <input
        type="search"
        aria-label={label}
        placeholder={label}
        value={q}
        onChange={(event) => setFilter({ q: event.target.value })}
      />
      <kbd aria-hidden="true">/</kbd>
    </label>
  );
}

export function matchesSearch(search: string | undefined, ...texts: (string | null)[]): boolean {
  const text = texts.join(' ').toLowerCase();
  return (search ?? '')
    .toLowerCase()
    .split(' ')
    .every((word) => text.includes(word));
}
