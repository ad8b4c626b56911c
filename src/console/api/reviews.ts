import { path, withQuery } from '../lib/url.js';
import { useSession } from './session.js';
import { useQuery } from './use-query.js';

const MAX_COUNTED = 99;

export interface RecommendationSummary {
  id: string;
  collection_name: string;
  task_name: string;
  trajectory_id: string;
  source: string;
  status: 'pending' | 'approved' | 'rejected' | 'created' | 'failed';
  title: string;
  body: string;
  repository_owner: string | null;
  repository_name: string | null;
  branch: string | null;
  base_branch: string | null;
  file_count: number;
  decisions: { action: string; by: string; at: string; comment: string | null }[];
  pr: { number: number; url: string } | null;
  error: string | null;
  temporal_url: string | null;
  created_at: string;
}

export interface FileChange {
  path: string;
  content?: string;
  encoding?: string;
  deleted?: boolean;
}

export interface Recommendation extends RecommendationSummary {
  files: FileChange[];
}

export interface Question {
  id: string;
  task_name: string;
  trajectory_id: string;
  question: string;
  options: string[];
  status: 'pending' | 'answered' | 'expired' | 'cancelled';
  answer: string | null;
  answered_by: string | null;
  created_at: string;
  expires_at: string | null;
}

export function recommendationPath({ collection_name, id }: RecommendationSummary): string {
  return path`recommendations/${collection_name}/${id}`;
}

export function repositoryOf({
  repository_owner,
  repository_name,
}: RecommendationSummary): string | null {
  return repository_owner && repository_name && `${repository_owner}/${repository_name}`;
}

/** How many wait for a person. It stops counting just past the most that a badge shows. */
export function usePendingCount(kind: 'recommendations' | 'questions'): number {
  const query = { status: 'pending', limit: MAX_COUNTED + 1 };
  const key = withQuery(path`${kind}/${useSession().collection}`, query);
  return useQuery<unknown[]>(key, { everyMs: 10_000 }).data?.length ?? 0;
}

export function useWaitingCount(): string | undefined {
  const count = usePendingCount('recommendations') + usePendingCount('questions');
  if (count === 0) return undefined;
  return count > MAX_COUNTED ? `${MAX_COUNTED}+` : String(count);
}
