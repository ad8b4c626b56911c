import type { ReactNode } from 'react';
import { useQuery } from '../../api/use-query.js';
import type { Bind, Binding } from '../../lib/hooks.js';
import { splitList } from '../../lib/json.js';
import { Select, TextArea, TextField } from '../../ui/fields.js';
import { Card, Disclosure } from '../../ui/page.js';
import type { AgentDraft } from './agent-draft.js';

export function AgentFields({
  bind,
  isNew,
}: {
  bind: Bind<AgentDraft>;
  isNew?: boolean;
}): ReactNode {
  return (
    <>
      <Card title="Definition">
        {isNew && (
          <TextField label="Name" placeholder="triage" required autoFocus {...bind('name')} />
        )}
        <TextField label="Description" {...bind('description')} />
        <TextArea
          label="System prompt"
          mono
          required
          rows={9}
          hint={
            <>
              <code>{'${NAME}'}</code> is filled in from a run’s variables.
            </>
          }
          {...bind('prompt')}
        />
        <div className="fields">
          <TextField
            label="Model"
            placeholder="openai/gpt-4o"
            hint="Blank takes the collection’s default."
            {...bind('model')}
          />
          <TextField
            label="Temperature"
            type="number"
            min={0}
            max={2}
            step="any"
            {...bind('temperature')}
          />
        </div>
        <ToolsField {...bind('tools')} />
      </Card>
      <Disclosure summary={<h2>Limits, output schemas and MCP servers</h2>}>
        <div className="fields">
          <TextField label="Most tokens in a reply" type="number" {...bind('maxTokens')} />
          <TextField label="Most steps in a run" type="number" {...bind('maxSteps')} />
          <Select label="Flow" options={['single', 'multi', 'coordinator']} {...bind('flowType')} />
          <Select
            label="Visibility"
            options={['project', 'internal', 'external']}
            {...bind('visibility')}
          />
        </div>
        <TextArea
          label="Output schemas"
          mono
          placeholder='["triage-result"]'
          {...bind('outputSchemas')}
        />
        <TextArea
          label="MCP servers"
          mono
          placeholder='[{ "name": "docs", "url": "https://…" }]'
          {...bind('mcpServers')}
        />
      </Disclosure>
    </>
  );
}

function ToolsField({ value, onChange }: Binding<string>): ReactNode {
  const builtIn =
    useQuery<{ name: string; description: string | null }[]>('tools', { everyMs: null }).data ?? [];
  const chosen = splitList(value);
  const toggle = (name: string): void =>
    onChange(
      (chosen.includes(name) ? chosen.filter((one) => one !== name) : [...chosen, name]).join(', '),
    );
  return (
    <div className="field">
      <TextArea
        label="Tools"
        mono
        rows={1}
        placeholder="Names or globs, separated by commas"
        value={value}
        onChange={onChange}
      />
      <div className="chips" role="group" aria-label="Built-in">
        {builtIn.map(({ name, description }) => (
          <button
            key={name}
            type="button"
            className="tag"
            title={description ?? undefined}
            aria-pressed={chosen.includes(name)}
            onClick={() => toggle(name)}
          >
            {name}
          </button>
        ))}
      </div>
    </div>
  );
}
