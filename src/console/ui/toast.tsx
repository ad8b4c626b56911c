import type { ReactNode } from 'react';
import { createStore, useStore } from '../lib/store.js';
import { Icon } from './icon.js';
import { Link } from './link.js';

const SHOWN_MS = 6000;

interface Options {
  tone?: 'good' | 'bad';
  link?: { href: string; text: string };
}

const toasts = createStore<(Options & { id: number; message: string })[]>([]);
let lastId = 0;

export function toast(message: string, options: Options = {}): void {
  const id = ++lastId;
  toasts.set([...toasts.get().slice(-2), { id, message, ...options }]);
  setTimeout(() => toasts.set(toasts.get().filter((one) => one.id !== id)), SHOWN_MS);
}

export function Toasts(): ReactNode {
  return (
    <div className="toasts" role="status">
      {useStore(toasts).map(({ id, message, tone = 'good', link }) => (
        <div key={id} className={`toast tone-${tone}`}>
          <Icon name={tone === 'good' ? 'done' : 'alert'} />
          <span>{message}</span>
          {link && (
            <Link className="link" href={link.href}>
              {link.text}
            </Link>
          )}
        </div>
      ))}
    </div>
  );
}
