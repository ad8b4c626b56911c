import { useRef, type ReactNode } from 'react';
import { useSession } from '../api/session.js';
import { useKeydown } from '../lib/hooks.js';
import { navigate } from '../lib/router.js';
import { Dialog } from '../ui/dialog.js';
import { Facts } from '../ui/page.js';
import { sectionsFor } from './sections.js';

export type Overlay = 'palette' | 'shortcuts';

export function useShortcuts(open: (overlay: Overlay) => void): void {
  const { me, href } = useSession();
  const lastKey = useRef('');

  function actionFor(event: KeyboardEvent, afterG: boolean): (() => void) | undefined {
    const { key, metaKey, ctrlKey, altKey, target } = event;
    if (key === 'k' && (metaKey || ctrlKey)) return () => open('palette');
    if (metaKey || ctrlKey || altKey) return undefined;
    if (target instanceof Element && target.closest('input, textarea, select, dialog'))
      return undefined;
    const section = afterG && sectionsFor(me).find((one) => one.key === key);
    if (section) return () => navigate(href(section.name));
    if (key === '?') return () => open('shortcuts');
    if (key === '/') return () => document.querySelector<HTMLElement>('[type=search]')?.focus();
    if (key === 'j' || key === 'k') return () => moveInList(key === 'j' ? 1 : -1);
    return undefined;
  }

  useKeydown((event) => {
    const action = actionFor(event, lastKey.current === 'g');
    lastKey.current = event.target instanceof HTMLInputElement ? '' : event.key;
    if (!action) return;
    event.preventDefault();
    action();
  });
}

function moveInList(by: number): void {
  const rows = [...document.querySelectorAll<HTMLElement>('[data-row]')];
  const index = rows.findIndex((row) => row === document.activeElement);
  rows[Math.max(0, index + by)]?.focus();
}

export function ShortcutsDialog({ onClose }: { onClose: () => void }): ReactNode {
  const shortcuts: [string, string][] = [
    ['Go to anything', 'Ctrl K'],
    ['Search the list', '/'],
    ['Next and previous row', 'j k'],
    ['Submit a form', 'Ctrl Enter'],
    ...sectionsFor(useSession().me).map(({ name, key }): [string, string] => [
      `Go to ${name}`,
      `g ${key}`,
    ]),
  ];
  return (
    <Dialog title="Keyboard shortcuts" onClose={onClose}>
      <Facts
        facts={shortcuts.map(([what, keys]) => [
          what,
          keys.split(' ').map((key) => <kbd key={key}>{key}</kbd>),
        ])}
      />
    </Dialog>
  );
}
