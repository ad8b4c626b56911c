import { useEffect, useState, type ReactNode } from 'react';
import { reachable } from '../api/client.js';
import { usePathname } from '../lib/router.js';
import { useStore } from '../lib/store.js';
import logo from '../logo.svg';
import { Button } from '../ui/button.js';
import { Notice } from '../ui/states.js';
import { CommandPalette } from './command-palette.js';
import { ErrorBoundary } from './error-boundary.js';
import { CurrentPage } from './pages.js';
import { ShortcutsDialog, useShortcuts, type Overlay } from './shortcuts.js';
import { Sidebar } from './sidebar.js';

export function Layout(): ReactNode {
  const pathname = usePathname();
  const [menuOpen, setMenuOpen] = useState(false);
  const [overlay, setOverlay] = useState<Overlay | null>(null);
  const close = (): void => setOverlay(null);
  useEffect(() => setMenuOpen(false), [pathname]);
  useShortcuts(setOverlay);
  return (
    <div className={menuOpen ? 'layout menu-open' : 'layout'}>
      <a className="skip-link button plain" href="#main">
        Skip to content
      </a>
      <header className="brand">
        <img src={logo} alt="" width={22} height={22} />
        <strong>Rondo</strong>
        <Button
          variant="ghost"
          icon={menuOpen ? 'close' : 'menu'}
          label="Menu"
          aria-expanded={menuOpen}
          onClick={() => setMenuOpen(!menuOpen)}
        />
      </header>
      <Sidebar onSearch={() => setOverlay('palette')} />
      <main id="main" tabIndex={-1}>
        <OfflineNotice />
        <ErrorBoundary key={pathname}>
          <CurrentPage />
        </ErrorBoundary>
      </main>
      {overlay === 'palette' && <CommandPalette onClose={close} />}
      {overlay === 'shortcuts' && <ShortcutsDialog onClose={close} />}
    </div>
  );
}

function OfflineNotice(): ReactNode {
  if (useStore(reachable)) return null;
  return (
    <Notice tone="warn">Rondo does not answer. This page will catch up when it is back.</Notice>
  );
}
