import type { ChildRun, StepRef } from '../contract.js';

/** Kept in histories: references only, and a field may be added but never changed. */

/** Carries the id of the question. The answer itself is read from its row. */
export const QUESTION_ANSWERED = 'questionAnswered';

export interface TurnRef {
  step: StepRef;
  /** Counts from 0. */
  turn: number;
}

export interface CallRef extends TurnRef {
  /** The call's place among those of its turn. */
  position: number;
}

export type TurnResult =
  | { kind: 'done' }
  /** With no tools, the reply was malformed and the model gets another turn. */
  | { kind: 'more'; tools: string[]; parallel: boolean };

export type Wait =
  | { kind: 'answer'; questionId: string; timeoutMs: number | null }
  | { kind: 'children'; children: ChildRun[] };
