import { savedStore } from '../lib/store.js';

/** `light` or `dark`; null follows the system. */
export const theme = savedStore('theme');

export function applyTheme(): void {
  const apply = (): void => {
    document.documentElement.dataset.theme = theme.get() ?? 'system';
  };
  apply();
  theme.subscribe(apply);
}

export function nextTheme(current: string | null): string | null {
  return current === null ? 'light' : current === 'light' ? 'dark' : null;
}
