import { createStore, useStore } from './store.js';
import { withQuery, type QueryValues } from './url.js';

const current = createStore(new URL(location.href));
addEventListener('popstate', () => current.set(new URL(location.href)));

export function navigate(to: string, { replace = false } = {}): void {
  const leftPath = location.pathname;
  if (replace) history.replaceState(null, '', to);
  else history.pushState(null, '', to);
  if (location.pathname !== leftPath) scrollTo(0, 0);
  current.set(new URL(location.href));
}

export function usePathname(): string {
  return useStore(current).pathname;
}

/** Filters, tabs and selections live in the address, so that it can be shared. */
export function useSearch(): Partial<Record<string, string>> {
  return Object.fromEntries(useStore(current).searchParams);
}

export function searchHref(changes: QueryValues): string {
  const kept = Object.fromEntries(new URLSearchParams(location.search));
  return withQuery(location.pathname, { ...kept, ...changes });
}

export function setSearch(changes: QueryValues): void {
  navigate(searchHref(changes), { replace: true });
}

/** A changed filter starts again from the first page. */
export function setFilter(changes: QueryValues): void {
  setSearch({ ...changes, before: null, offset: null });
}
