import { startDiscord } from './discord.js';
import { GITHUB_TOKEN, startGitHub } from './github.js';
import { say, startMockModel, use } from './mock-model.js';
import { startReceiver } from './receiver.js';

export const MISE_SECRET = 'mise-secret-for-tests';

export type Outside = Awaited<ReturnType<typeof startOutside>>;

/** Every service that Rondo calls, on loopback. The receiver's `/down` fails until `recover`. */
export async function startOutside() {
  let isDown = true;
  const [model, github, discord, receiver] = await Promise.all([
    startMockModel(),
    startGitHub(),
    startDiscord(),
    startReceiver(({ path }) =>
      path === '/down' && isDown ? { status: 503 } : { body: { ok: true } },
    ),
  ]);
  scriptModel(model);
  return {
    github,
    discord,
    receiver,
    recover: () => void (isDown = false),
    serverEnv: { GITHUB_API_URL: github.url, MISE_WEBHOOK_SECRET: MISE_SECRET, ...discord.env },
    collectionEnv: { ...model.env, EMBEDDING_MODEL: 'openai/embedder', GITHUB_TOKEN },
    close: () => Promise.all([model.stop(), github.close(), discord.close(), receiver.close()]),
  };
}

function scriptModel({ server, script }: Awaited<ReturnType<typeof startMockModel>>) {
  server.addFixture({ match: { endpoint: 'embedding' }, response: { embedding: [0.6, 0.8] } });
  script(
    'You investigate',
    use(
      ['workspace_write', { path: 'notes.md', content: 'Found it.' }],
      ['memory_write', { path: 'notes', content: 'Found it.' }],
    ),
    use(['ask_user', { question: 'Roll back?' }]),
    use(['spawn_agents', { agents: [{ agent: 'helper', message: 'Check.' }] }]),
    say({ summary: 'Card 1234 was declined.' }),
  );
  script('You ask', use(['ask_user', { question: 'Go on?' }]), say('Going on.'));
  script('You delegate', use(['run_task', { task: 'delegate' }]), say('Done.'));
  script('Judge this', say({ judgment: 'yes', explanation: 'It is.' }));
  script('', say('Hello.'));
}
