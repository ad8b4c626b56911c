import type { DevFile } from './dev-file.js';

const HELLO = {
  name: 'hello',
  description: 'Greets someone and saves the greeting as a file.',
  workflow: {
    init_params: { name: 'world' },
    step_configs: {
      greet: { activity: 'text_template', template: 'Hello, {{ init_params.name }}!' },
      letter: {
        activity: 'text_concatenate',
        texts: ['{{ greet.outputs.text }}', 'Yours, Rondo'],
        separator: '\n\n',
      },
      save: { activity: 'save_text_file', text_path: 'letter.outputs.text', path: 'hello.txt' },
    },
    steps: ['greet', 'letter', 'save'],
  },
};

async function create({ url, token }: DevFile, route: string, body: object): Promise<void> {
  const response = await fetch(`${url}/api/v1/${route}`, {
    method: 'POST',
    headers: { authorization: `Bearer ${token}`, 'content-type': 'application/json' },
    body: JSON.stringify(body),
  });
  const reply = await response.text();
  // A conflict means that a first start which was cut short got this far.
  if (!response.ok && response.status !== 409) {
    throw new Error(`Could not make the demo collection: ${reply}`);
  }
}

/** Makes the collection `demo` with its task `hello`, as any client of the API would. */
export async function createDemo(api: DevFile): Promise<void> {
  await create(api, 'collections', { name: 'demo' });
  await create(api, 'tasks/demo', HELLO);
}
