import { randomBytes } from 'node:crypto';
import { waitFor } from './wait.js';

export interface ApiReply {
  status: number;
  headers: Headers;
  /** Parsed when it is JSON. */
  body: any;
}

export type Api = ReturnType<typeof apiClient>;
export type TestCollection = Awaited<ReturnType<typeof newCollection>>;

type Steps = Record<string, object>;

export const unique = (prefix: string) => `${prefix}-${randomBytes(4).toString('hex')}`;

/** Paths without a leading slash are under /api/v1/. Text, bytes and forms are sent as they are. */
export function apiClient(url: string, token?: string) {
  async function request(
    method: string,
    path: string,
    body?: unknown,
    headers = {},
  ): Promise<ApiReply> {
    const raw = typeof body === 'string' || body instanceof Uint8Array || body instanceof FormData;
    const response = await fetch(url + (path.startsWith('/') ? path : `/api/v1/${path}`), {
      method,
      body: body === undefined || raw ? (body as RequestInit['body']) : JSON.stringify(body),
      headers: {
        ...(token && { authorization: `Bearer ${token}` }),
        ...(body !== undefined && !raw && { 'content-type': 'application/json' }),
        ...headers,
      },
    });
    const text = await response.text();
    const isJson = response.headers.get('content-type')?.includes('json');
    return {
      status: response.status,
      headers: response.headers,
      body: isJson ? JSON.parse(text) : text,
    };
  }

  /** Gives the body, and throws unless the status is 2xx. */
  const succeeding =
    (method: string) =>
    async (path: string, body?: unknown, headers = {}) => {
      const reply = await request(method, path, body, headers);
      if (reply.status < 300) return reply.body;
      throw new Error(`${method} ${path} gave ${reply.status}: ${JSON.stringify(reply.body)}`);
    };

  return {
    url,
    token: token!,
    request,
    get: succeeding('GET'),
    post: succeeding('POST'),
    put: succeeding('PUT'),
    patch: succeeding('PATCH'),
    delete: succeeding('DELETE'),
  };
}

export function workflowOf(steps: Steps, init_params: object = {}) {
  return { init_params, step_configs: steps, steps: Object.keys(steps) };
}

/** A collection of its own for one test, and a client with a key to it. */
export async function newCollection(admin: Api, environment?: Record<string, string>) {
  const { id, name } = await admin.post('collections', { name: unique('c') });
  const key = await admin.post(`collections/${name}/keys`, { name: 'tester' });
  const api = apiClient(admin.url, key.token);
  if (environment) {
    await api.patch(`collections/${name}/environment`, { environment_variables: environment });
  }
  const trajectory = (trajectoryId: string) => api.get(`runs/${name}/${trajectoryId}`);
  return {
    ...api,
    id: id as number,
    name: name as string,
    keyId: key.id as string,
    createTask: (task: string, steps: Steps, initParams?: object) =>
      api.post(`tasks/${name}`, { name: task, workflow: workflowOf(steps, initParams) }),
    /** Gives the routine, with its `path` for further calls. */
    async createRoutine(task: string, body: object) {
      const routine = await api.post(`routines/${name}/${task}`, { name: unique('r'), ...body });
      return { ...routine, path: `routines/${name}/${task}/${routine.name}` };
    },
    start: (task: string, init_params?: object, rest?: object) =>
      api.post(`run/${name}/${task}`, { init_params, ...rest }),
    /** Runs a task to its end, and gives the trajectory. */
    run: async (task: string, init_params?: object, rest?: object) =>
      (await api.post(`run-sync/${name}/${task}`, { init_params, ...rest })).trajectory,
    trajectory,
    /** Waits for a run to end, and gives the trajectory. */
    ended: (trajectoryId: string) =>
      waitFor(async () => {
        const run = await trajectory(trajectoryId);
        return run.ended_at !== null && run;
      }),
  };
}
