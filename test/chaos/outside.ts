import { createHmac, randomUUID } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import { startGitHub, type Fault } from '../support/github.js';
import { say, startMockModel, use, type ModelCall } from '../support/mock-model.js';
import { startReceiver, type ReceivedRequest } from '../support/receiver.js';
import type { Random } from './random.js';
import { SECRETS } from './secrets.js';

export type Outside = Awaited<ReturnType<typeof startOutside>>;

/** One call of an `http` step or of an agent's tool. */
export interface Effect {
  ticket: string;
  step: string;
  key: string;
  /** Unique to this call, and given in its reply, so a record shows which call it kept. */
  receipt: string;
  /** The receipt of the step before, as this step was given it. */
  after?: string;
  credentials?: string;
  at: number;
}

export interface Callback {
  deliveryId: string;
  trajectory: any;
  isSigned: boolean;
  wasTaken: boolean;
}

export const PROMPTS = { caller: 'Report the ticket.', echo: 'Repeat the message.' };

/** The services that Rondo calls. They are never killed, and answer slowly so that kills hit calls. */
export async function startOutside(random: Random) {
  const dawdle = () => sleep(random.below(400));
  const effects: Effect[] = [];
  const callbacks: Callback[] = [];

  const service = await startReceiver(async ({ headers, json }) => {
    const [receipt, credentials] = [randomUUID(), headers.authorization];
    const key = String(headers['idempotency-key']);
    effects.push({ ...json(), key, receipt, credentials, at: Date.now() });
    await dawdle();
    // Careless of it, and Rondo has to mask them.
    return { body: { receipt, credentials } };
  });

  const listener = await startReceiver(async (request) => {
    const wasTaken = random.chance(0.8);
    const deliveryId = String(request.headers['x-mise-delivery-id']);
    callbacks.push({
      deliveryId,
      trajectory: request.json(),
      isSigned: isSigned(request),
      wasTaken,
    });
    await dawdle();
    return { status: wasTaken ? 200 : 503 };
  });

  const model = await startMockModel();
  const asked = ({ request }: ModelCall) =>
    request.messages.findLast((message: any) => message.role === 'user').content;
  const slowly = (reply: (call: ModelCall) => object) => (call: ModelCall) =>
    dawdle().then(() => reply(call));
  const report = (ticket: string) =>
    use(['http_request', { url: service.url, method: 'POST', body: { ticket, step: 'agent' } }]);
  model.script(
    PROMPTS.caller,
    slowly((call) => report(asked(call))),
    slowly(({ results }) => say(results.join())),
  );
  model.script(
    PROMPTS.echo,
    slowly((call) => say(asked(call))),
  );

  const github = await startGitHub();
  const repository = await github.createRepository('handbook');
  repository.setFault(onePullRequestPerBranch(dawdle));

  return {
    ...{ effects, callbacks, github, repository },
    serviceUrl: service.url,
    callbackUrl: listener.url,
    modelUrl: `${model.url}/v1`,
    stop: () => Promise.all([service.close(), listener.close(), model.stop(), github.close()]),
  };
}

function isSigned({ headers, body }: ReceivedRequest) {
  const hmac = createHmac('sha256', SECRETS.callback).update(`${headers['x-mise-timestamp']}.`);
  return hmac.update(body).digest('hex') === headers['x-mise-signature'];
}

/** GitHub has this rule, and its emulator does not. */
function onePullRequestPerBranch(dawdle: () => Promise<void>): Fault {
  const branches = new Set<string>();
  return async (request, forward) => {
    if (request.method === 'POST' && request.path.endsWith('/pulls')) {
      const { head } = request.json();
      const errors = [{ message: `A pull request already exists for ${head}.` }];
      if (branches.has(head))
        return { status: 422, body: { message: 'Validation Failed', errors } };
      branches.add(head);
    }
    const reply = await forward();
    if (request.method === 'POST') await dawdle();
    return reply;
  };
}
