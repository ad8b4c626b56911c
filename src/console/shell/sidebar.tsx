import { useState, type ReactNode } from 'react';
import { useWaitingCount } from '../api/reviews.js';
import { useSession, type Collection } from '../api/session.js';
import { token } from '../api/token.js';
import { useList } from '../api/use-query.js';
import { humanize } from '../lib/format.js';
import { navigate, usePathname } from '../lib/router.js';
import { useStore } from '../lib/store.js';
import { path, segmentsOf } from '../lib/url.js';
import { Button } from '../ui/button.js';
import { Dialog } from '../ui/dialog.js';
import { Icon } from '../ui/icon.js';
import { Link } from '../ui/link.js';
import { Lines } from '../ui/table.js';
import { NewCollectionForm } from './new-collection.js';
import { sectionsFor } from './sections.js';
import { nextTheme, theme } from './theme.js';

export function Sidebar({ onSearch }: { onSearch: () => void }): ReactNode {
  return (
    <aside className="sidebar">
      <CollectionPicker />
      <button type="button" className="nav-item" onClick={onSearch}>
        <Icon name="search" />
        Go to…
        <kbd>{/Mac|iP/.test(navigator.userAgent) ? '⌘K' : 'Ctrl K'}</kbd>
      </button>
      <Navigation />
      <a className="nav-item" href="/docs" target="_blank">
        <Icon name="book" />
        API reference
      </a>
      <Account />
    </aside>
  );
}

function CollectionPicker(): ReactNode {
  const { me, collection } = useSession();
  const [creating, setCreating] = useState(false);
  const names = useList<Collection>('collections', 60_000).data?.map(({ name }) => name) ?? [];
  const pick = (name: string): void =>
    name ? navigate(path`/c/${name}/routines`) : setCreating(true);
  return (
    <>
      <select
        className="input"
        aria-label="Collection"
        value={collection}
        onChange={(event) => pick(event.target.value)}
      >
        {[...new Set([...names, collection])].map((name) => (
          <option key={name}>{name}</option>
        ))}
        {me.admin && <option value="">New collection…</option>}
      </select>
      {creating && (
        <Dialog title="New collection" onClose={() => setCreating(false)}>
          <NewCollectionForm />
        </Dialog>
      )}
    </>
  );
}

function Navigation(): ReactNode {
  const { me, href } = useSession();
  const [, , open = 'routines'] = segmentsOf(usePathname());
  const waiting = useWaitingCount();
  const sections = sectionsFor(me);
  return (
    <nav aria-label="Main">
      {sections.map(({ name, icon, group }, index) => (
        <div key={name}>
          {group !== sections[index - 1]?.group && <p className="nav-group">{group}</p>}
          <Link
            className="nav-item"
            href={href(name)}
            aria-current={name === open ? 'page' : undefined}
          >
            <Icon name={icon} />
            {humanize(name)}
            {name === 'reviews' && waiting && <span className="count urgent">{waiting}</span>}
          </Link>
        </div>
      ))}
    </nav>
  );
}

function Account(): ReactNode {
  const { me } = useSession();
  const current = useStore(theme);
  const rights = me.admin ? 'All collections' : me.read_only ? 'Read-only key' : 'Collection key';
  return (
    <footer className="account">
      <Lines main={me.name} sub={rights} />
      <Button
        variant="ghost"
        icon={current === 'dark' ? 'moon' : current === 'light' ? 'sun' : 'system'}
        label={`Theme: ${current ?? 'system'}`}
        onClick={() => theme.set(nextTheme(current))}
      />
      <Button variant="ghost" icon="leave" label="Sign out" onClick={() => token.set(null)} />
    </footer>
  );
}
