import { savedStore } from '../lib/store.js';

export const token = savedStore('token');

/** `#token=...` signs in. A fragment never reaches a server, and it is taken out of the address. */
export function acceptSignInLinks(): void {
  const accept = (): void => {
    const given = /^#token=(.+)$/.exec(location.hash)?.[1];
    if (!given) return;
    history.replaceState(null, '', location.pathname + location.search);
    // Unlike in a query, a plus sign here is itself.
    token.set(new URLSearchParams(`token=${given.replaceAll('+', '%2B')}`).get('token'));
  };
  accept();
  addEventListener('hashchange', accept);
}
