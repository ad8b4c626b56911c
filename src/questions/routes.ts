import { z } from 'zod';
import type { Deps } from '../deps.js';
import { route, type Route } from '../http/route.js';
import { answerQuestion } from './questions.js';
import {
  getQuestion,
  listQuestions,
  presentQuestion,
  questionFilter,
  questionSchema,
} from './store.js';

const tag = 'Questions';

export function questionRoutes(deps: Deps): Route[] {
  return [
    route({
      method: 'get',
      path: '/api/v1/questions/{collection}',
      tag,
      summary: "List agents' questions, newest first",
      query: questionFilter,
      reply: z.array(questionSchema),
      handle: async ({ collection, query }) =>
        (await listQuestions(deps.db, collection.id, query)).map(presentQuestion),
    }),
    route({
      method: 'get',
      path: '/api/v1/questions/{collection}/{id}',
      tag,
      summary: 'Get a question',
      reply: questionSchema,
      handle: async ({ collection, params }) =>
        presentQuestion(await getQuestion(deps.db, collection.id, params.id)),
    }),
    route({
      method: 'post',
      path: '/api/v1/questions/{collection}/{id}/answer',
      tag,
      summary: 'Answer a question, once, and let its run go on',
      body: z.strictObject({ answer: z.string().min(1).max(50_000) }),
      reply: questionSchema,
      async handle({ collection, params, body, caller }) {
        const given = { ...body, collectionId: collection.id, id: params.id, by: caller.name };
        return presentQuestion(await deps.transact((tx) => answerQuestion(deps, tx, given)));
      },
    }),
  ];
}
