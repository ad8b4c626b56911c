import { activityInfo } from '@temporalio/activity';
import { settleRecommendation } from '../src/approvals/decide.js';
import { failRecommendation, openRecommendedPullRequest } from '../src/approvals/open.js';
import type { Platform } from '../src/platform/platform.js';
import type { ApprovalState, DecisionSignal } from '../workflows/approvals/contract.js';
import { withHeartbeat } from './activity.js';

export interface ApprovalActivities {
  settleRecommendation: (id: string, signal?: DecisionSignal) => Promise<ApprovalState>;
  openRecommendedPullRequest: (id: string) => Promise<void>;
  failRecommendation: (id: string, round: number, reason: string) => Promise<void>;
}

export function approvalActivities(platform: Platform): ApprovalActivities {
  return {
    settleRecommendation: (id, signal) => settleRecommendation(platform, id, signal),
    openRecommendedPullRequest: (id) =>
      withHeartbeat((signal) =>
        openRecommendedPullRequest(platform, id, { signal, attempt: activityInfo().attempt }),
      ),
    failRecommendation: (id, round, reason) => failRecommendation(platform, id, round, reason),
  };
}
