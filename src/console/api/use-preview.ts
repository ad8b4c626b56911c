import { useDebounced } from '../lib/hooks.js';
import { api } from './client.js';
import { useQuery, type Query } from './use-query.js';

/** The reply to a POST that changes nothing. It is never that of an earlier body. */
export function usePreview<T>(path: string, body: object | null): Query<T> {
  const text = body && JSON.stringify(body);
  const settled = useDebounced(text);
  const query = useQuery<T>(settled, {
    everyMs: null,
    load: (json) => api.post(path, JSON.parse(json)),
  });
  return settled === text ? query : { data: undefined, error: undefined };
}
