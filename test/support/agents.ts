import { afterAll, beforeAll } from 'vitest';
import { type MockModel, startMockModel } from './mock-model.js';
import { type Installation, unique } from './rondo.js';
import { waitFor } from './wait.js';

export function useMockModel() {
  const mock = {} as MockModel;
  beforeAll(async () => void Object.assign(mock, await startMockModel()));
  afterAll(() => mock.stop());
  return mock;
}

/** A collection whose models are played by the mock. */
export async function agentCollection(rondo: Installation, mock: MockModel, environment = {}) {
  const c = await rondo.collection({ ...mock.env, ...environment });
  return {
    ...c,
    /** Saves an agent, and has the model give it these replies. Gives the model's requests. */
    async agent(name: string, fields: any, ...replies: object[]) {
      const cue = unique('cue');
      const system_prompt = `${fields.system_prompt ?? 'Help.'} ${cue}`;
      await c.post(`agents/${c.name}`, { name, ...fields, system_prompt });
      return mock.script(cue, ...replies);
    },
    transcript: (run: any) =>
      c.get(`trajectory/${c.name}/${run.task_name}/${run.trajectory_id}/transcript`),
    cancel: (task: string, id: string) => c.post(`trajectory/${c.name}/${task}/${id}/cancel`),
    question: () => waitFor(async () => (await c.get(`questions/${c.name}?status=pending`))[0]),
    /** Runs a task once through a routine with these fields, and gives the trajectory. */
    async runAsRoutine(task: string, fields: object) {
      const routine = await c.createRoutine(task, { cadence: { type: 'manual' }, ...fields });
      return c.ended((await c.post(`${routine.path}/run-now`)).trajectory_id);
    },
  };
}

export const toolNames = (request: any): string[] =>
  (request.tools ?? []).map((tool: any) => tool.function.name).sort();

/** The results of the tool calls that a request carries. */
export const resultsIn = (request: any): string[] =>
  request.messages.filter((m: any) => m.role === 'tool').map((m: any) => m.content);
