import { useState, type ReactNode } from 'react';
import { api } from '../../api/client.js';
import { routinePath, type Routine } from '../../api/routines.js';
import { useSession } from '../../api/session.js';
import type { Task } from '../../api/tasks.js';
import { useDraft, type Bind } from '../../lib/hooks.js';
import { parseJsonField, prettyOrBlank } from '../../lib/json.js';
import { navigate, useSearch } from '../../lib/router.js';
import { path } from '../../lib/url.js';
import { LinkButton } from '../../ui/button.js';
import { Checkbox, Select, TextArea, TextField } from '../../ui/fields.js';
import { Form } from '../../ui/form.js';
import { Card, Disclosure } from '../../ui/page.js';
import { toast } from '../../ui/toast.js';
import { ParamFields } from '../tasks/param-fields.js';
import { readParams, type ParamEdits } from '../tasks/params.js';
import { cadenceOf, timingDraftOf, triggerOf } from './timing-draft.js';
import { TimingFields, TimingPreview } from './timing-fields.js';

const OVERLAP_POLICIES = [
  ['skip', 'Skip the new fire'],
  ['buffer_one', 'Queue one fire'],
  ['buffer_all', 'Queue every fire'],
  ['cancel_other', 'Cancel the earlier run'],
  ['allow_all', 'Run both'],
] as const;

type Draft = Record<
  | 'task'
  | 'name'
  | 'description'
  | 'overlap'
  | 'catchup'
  | 'failingAfter'
  | 'webhookUrl'
  | 'webhookSecret'
  | 'secrets'
  | 'guardrails',
  string
> & { isDraft: boolean };

function draftOf(routine: Routine | undefined, task: string): Draft {
  return {
    task,
    name: routine?.name ?? '',
    description: routine?.description ?? '',
    overlap: routine?.overlap_policy ?? '',
    catchup: String(routine?.catchup_window_secs ?? 3600),
    failingAfter: String(routine?.failing_after ?? 3),
    webhookUrl: routine?.webhook_url ?? '',
    webhookSecret: routine?.webhook_secret ?? '',
    secrets: prettyOrBlank(routine?.secret_params),
    guardrails: prettyOrBlank(routine?.guardrails),
    isDraft: false,
  };
}

function fieldsOf(draft: Draft): object {
  return {
    name: draft.name,
    description: draft.description,
    overlap_policy: draft.overlap || undefined,
    catchup_window_secs: Number(draft.catchup) || undefined,
    failing_after: Number(draft.failingAfter) || undefined,
    webhook_url: draft.webhookUrl || null,
    webhook_secret: draft.webhookSecret || null,
    secret_params: parseJsonField('Secrets', draft.secrets) ?? null,
    guardrails: parseJsonField('Guardrails', draft.guardrails) ?? null,
    status: draft.isDraft ? 'draft' : undefined,
  };
}

/** Makes a routine, or changes the one given. */
export function RoutineForm({ tasks, routine }: { tasks: Task[]; routine?: Routine }): ReactNode {
  const { collection, href } = useSession();
  const { task: asked } = useSearch();
  const first = tasks.find(({ name }) => name === (routine?.task_name ?? asked)) ?? tasks[0];
  const [draft, bind] = useDraft(() => draftOf(routine, first?.name ?? ''));
  const [timing, bindTiming] = useDraft(() => timingDraftOf(routine));
  const [edits, setEdits] = useState<ParamEdits>({});
  const defaults = tasks.find(({ name }) => name === draft.task)?.workflow.init_params ?? {};
  const params = { defaults, saved: routine?.init_params_overrides, edits };

  async function save(): Promise<void> {
    const cadence = cadenceOf(timing);
    const when = cadence ? { cadence } : { trigger: triggerOf(timing, routine?.trigger) };
    const body = { ...fieldsOf(draft), ...when, init_params_overrides: readParams(params) };
    const saved = routine
      ? await api.patch<Routine>(routinePath(routine), body)
      : await api.post<Routine>(path`routines/${collection}/${draft.task}`, body);
    toast(`Saved ${saved.name}.`);
    navigate(href('routines', saved.task_name, saved.name));
  }

  const back = routine ? href('routines', routine.task_name, routine.name) : href('routines');
  return (
    <div className="with-aside">
      <Form
        verb={routine ? 'Save changes' : 'Create routine'}
        onSubmit={save}
        buttons={<LinkButton href={back}>Cancel</LinkButton>}
      >
        <Card title="What">
          <div className="fields">
            <TextField
              label="Name"
              placeholder="morning-digest"
              required
              autoFocus={!routine}
              {...bind('name')}
            />
            <Select
              label="Task"
              options={tasks.map(({ name }) => [name, name])}
              disabled={Boolean(routine)}
              {...bind('task')}
            />
          </div>
          <TextField label="Description" {...bind('description')} />
        </Card>
        <TimingFields bind={bindTiming} ownPath={routine?.trigger?.path} />
        <Card
          title="Parameters"
          aside={
            <small>
              Text may hold <code>{'{{date}}'}</code>, <code>{'{{time}}'}</code> and{' '}
              <code>{'{{payload.x}}'}</code>
            </small>
          }
        >
          <ParamFields {...params} onChange={setEdits} />
        </Card>
        <MoreSettings bind={bind} isNew={!routine} />
      </Form>
      <div className="sticky">
        <TimingPreview draft={timing} />
      </div>
    </div>
  );
}

function MoreSettings({ bind, isNew }: { bind: Bind<Draft>; isNew: boolean }): ReactNode {
  const policies = isNew
    ? [['', 'Default: skip, or run both for a trigger'] as const, ...OVERLAP_POLICIES]
    : OVERLAP_POLICIES;
  return (
    <Disclosure summary={<h2>Overlap, callback, secrets and guardrails</h2>}>
      <div className="fields">
        <Select label="If the last run is still going" options={policies} {...bind('overlap')} />
        <TextField
          label="Catch-up window (seconds)"
          type="number"
          hint="After an outage, older due times are missed."
          {...bind('catchup')}
        />
        <TextField
          label="Failing after"
          type="number"
          hint="Failures in a row."
          {...bind('failingAfter')}
        />
      </div>
      <div className="fields">
        <TextField
          label="Callback URL"
          placeholder="https://"
          hint="Called when a run ends."
          {...bind('webhookUrl')}
        />
        <TextField
          label="Callback secret"
          type="password"
          autoComplete="new-password"
          hint="Signs the callback."
          {...bind('webhookSecret')}
        />
      </div>
      <div className="fields">
        <TextArea
          label="Secrets"
          mono
          placeholder='{ "API_TOKEN": "…" }'
          hint="A value left masked stays as it is."
          {...bind('secrets')}
        />
        <TextArea
          label="Guardrails"
          mono
          placeholder='{ "timeout_secs": 300 }'
          {...bind('guardrails')}
        />
      </div>
      {isNew && (
        <Checkbox
          label="Save as a draft, which does not fire until it is activated"
          {...bind('isDraft')}
        />
      )}
    </Disclosure>
  );
}
