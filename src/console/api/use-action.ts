import { useState } from 'react';
import { refreshAll } from './use-query.js';

export interface Action {
  pending: boolean;
  error: Error | undefined;
  /** Gives the error, if there was one. The page is read again either way. */
  run: (change: () => Promise<unknown>) => Promise<Error | undefined>;
}

export function useAction(): Action {
  const [state, setState] = useState<{ pending: boolean; error?: Error }>({ pending: false });
  async function run(change: () => Promise<unknown>): Promise<Error | undefined> {
    setState({ pending: true });
    let error: Error | undefined;
    try {
      await change();
    } catch (thrown) {
      error = thrown as Error;
    }
    setState({ pending: false, error });
    refreshAll();
    return error;
  }
  return { pending: state.pending, error: state.error, run };
}
