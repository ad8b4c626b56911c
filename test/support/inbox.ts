import { agentCollection } from './agents.js';
import { say, use, type MockModel, type ModelCall } from './mock-model.js';
import { apiClient, type Installation } from './rondo.js';
import { waitFor } from './wait.js';

export type TestInbox = Awaited<ReturnType<typeof newInbox>>;

type Respond = (text: string, call: ModelCall) => object | undefined | Promise<object | undefined>;

/** What the user and the agent said in a request to the model. */
export const dialogueOf = (request: any): string[] =>
  request.messages.filter((m: any) => m.role !== 'system').map((m: any) => m.content);

/** Something for a model's reply to wait on. */
export function gate() {
  let open!: () => void;
  const opened = new Promise<undefined>((resolve) => (open = () => resolve(undefined)));
  return { open, opened };
}

/** An agent in a new collection. Where `respond` gives nothing, it replies "Re: " and the text. */
export async function newInbox(
  rondo: Installation,
  mock: MockModel,
  respond: Respond = () => undefined,
  fields: object = {},
) {
  const c = await agentCollection(rondo, mock);
  const requests = await c.agent('helper', fields, async (call: ModelCall) => {
    const text = call.request.messages.findLast((m: any) => m.role === 'user').content;
    return (await respond(text, call)) ?? say(`Re: ${text}`);
  });
  const { id } = await c.get(`agents/${c.name}/helper`);
  const path = `/v1/agent/${id}`;

  async function list(query = ''): Promise<any[]> {
    const all: any[] = [];
    for (let more = true; more;) {
      const after = all.length > 0 ? `&after=${all.at(-1).id}` : '';
      const page = await c.get(`${path}/messages?limit=100&${query}${after}`);
      all.push(...page.messages);
      more = page.has_more;
    }
    return all;
  }

  return {
    ...{ c, id: id as string, path, requests, list },
    send: (content: string, rest: object = {}) => c.post(`${path}/messages`, { content, ...rest }),
    get: (message: { id: string }) => c.get(`${path}/messages/${message.id}`),
    state: () => c.get(`${path}/inbox`),
    /** Waits for the turn that took a message to end, and gives its reply. */
    replyTo: (message: { id: string }) =>
      waitFor(async () => {
        const all = await list();
        const { status, trajectory_id } = all.find((one) => one.id === message.id);
        return status === 'read' && all.findLast((one) => one.trajectory_id === trajectory_id);
      }),
    /** Oldest first. */
    events: async (type: string): Promise<any[]> =>
      (
        await rondo.sql(
          'select payload from events where collection_id = $1 and type = $2 order by seq',
          [c.id, type],
        )
      ).map((row) => row.payload),
    /** A client with another key of the collection. */
    async key(fields: object) {
      const key = await c.post(`collections/${c.name}/keys`, { name: 'other', ...fields });
      return apiClient(rondo.url, key.token);
    },
  };
}

/** An agent that is busy with the message "slow" until it is released. */
export async function busyInbox(rondo: Installation, mock: MockModel, fields?: object) {
  const { open, opened } = gate();
  const inbox = await newInbox(
    rondo,
    mock,
    (text) => (text === 'slow' ? opened : undefined),
    fields,
  );
  const slow = await inbox.send('slow');
  await waitFor(() => inbox.requests.length === 1);
  return { ...inbox, slow, release: open };
}

/** An agent that asks a question when it is told to deploy. */
export async function askingInbox(rondo: Installation, mock: MockModel) {
  const ask = use(['ask_user', { question: 'Where?', options: ['staging', 'production'] }]);
  const inbox = await newInbox(
    rondo,
    mock,
    (text, { results }) =>
      text !== 'deploy' ? undefined : results[0] ? say(`To ${results[0]}.`) : ask,
    { tools: ['ask_user'] },
  );
  const deploy = await inbox.send('deploy');
  const question = await waitFor(async () => (await inbox.list()).find((one) => one.question_id));
  return { ...inbox, deploy, question };
}
