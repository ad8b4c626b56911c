import './runs.css';
import { useState, type ReactNode } from 'react';
import type { Message, ToolCall, Transcript } from '../../api/agents.js';
import { refreshMsOf, runPath, type Run } from '../../api/runs.js';
import { useQuery } from '../../api/use-query.js';
import { plural } from '../../lib/format.js';
import { withQuery } from '../../lib/url.js';
import { Code, Json, TextOrJson } from '../../ui/code.js';
import { Disclosure } from '../../ui/page.js';
import { Empty, Loaded } from '../../ui/states.js';
import { StatusIcon, Tag } from '../../ui/status.js';
import { Segments } from '../../ui/tabs.js';
import { Elapsed } from '../../ui/time.js';

export function RunTranscript({ run }: { run: Run }): ReactNode {
  const [step, setStep] = useState<string>();
  const key = withQuery(`${runPath(run)}/transcript`, { step });
  const query = useQuery<Transcript>(key, { everyMs: refreshMsOf(run) });
  return (
    <Loaded query={query}>
      {(transcript) =>
        transcript.step === null ? (
          <Empty icon="agent" title="The agent has not begun" />
        ) : (
          <div className="transcript">
            {transcript.steps.length > 1 && (
              <Segments
                label="Step"
                options={transcript.steps}
                value={transcript.step}
                onChange={setStep}
              />
            )}
            <Conversation transcript={transcript} />
          </div>
        )
      }
    </Loaded>
  );
}

function Conversation({ transcript }: { transcript: Transcript }): ReactNode {
  const { model, system_prompt, messages, violations, usage } = transcript;
  return (
    <>
      <div className="row">
        <Tag>{model}</Tag>
        <small>{plural(usage.total_tokens, 'token')}</small>
      </div>
      <Code title="Resolved prompt" text={system_prompt ?? ''} />
      {messages.map((message, index) => (
        <Turn key={index} message={message} />
      ))}
      {violations.length > 0 && <Json title="Violations" value={violations} />}
    </>
  );
}

function Turn({ message }: { message: Message }): ReactNode {
  const { role, content, withheld, tool_calls: calls = [] } = message;
  const text =
    withheld && calls.length === 0 ? 'Withheld: field guards have not passed this text.' : content;
  return (
    <>
      {text && (
        <div className={`message ${role}`}>
          <small>{role === 'user' ? 'User' : 'Agent'}</small>
          <p className={withheld ? 'muted' : 'prose'}>{text}</p>
        </div>
      )}
      {calls.map((call, index) => (
        <Call key={index} call={call} />
      ))}
    </>
  );
}

function Call({ call }: { call: ToolCall }): ReactNode {
  const status =
    call.result === null
      ? call.started_at
        ? 'running'
        : 'pending'
      : call.is_error
        ? 'failed'
        : 'completed';
  const summary = (
    <>
      <StatusIcon status={status} />
      <code className="number">{call.name}</code>
      <code className="faint clip">{JSON.stringify(call.arguments)?.slice(0, 200)}</code>
      <small>{call.ended_at && <Elapsed start={call.started_at} end={call.ended_at} />}</small>
    </>
  );
  return (
    <Disclosure summary={summary}>
      <Json title="Arguments" value={call.arguments} />
      {call.result !== null && <TextOrJson title="Result" text={call.result} />}
    </Disclosure>
  );
}
