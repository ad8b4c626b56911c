import type { ReactNode } from 'react';
import { Select, TextArea, TextField } from '../../ui/fields.js';
import { listParams, type Param, type ParamEdits, type Params } from './params.js';

export function ParamFields(props: Params & { onChange: (edits: ParamEdits) => void }): ReactNode {
  const params = listParams(props);
  if (params.length === 0) return <p className="muted">This task has no parameters.</p>;
  return (
    <div className="fields">
      {params.map((param) => (
        <ParamField
          key={param.name}
          param={param}
          onChange={(text) => props.onChange({ ...props.edits, [param.name]: text })}
        />
      ))}
    </div>
  );
}

function ParamField(props: { param: Param; onChange: (text: string | null) => void }): ReactNode {
  const { name, kind, text, isOverridden, isDeclared } = props.param;
  const hint = isOverridden ? (
    <button type="button" className="link" onClick={() => props.onChange(null)}>
      {isDeclared ? 'Use the task’s default' : 'The task no longer has this. Remove it'}
    </button>
  ) : (
    'The task’s default'
  );
  const field = { label: name, value: text, onChange: props.onChange, hint };
  if (kind === 'boolean') return <Select options={['true', 'false']} {...field} />;
  if (kind === 'number') return <TextField inputMode="decimal" {...field} />;
  return <TextArea mono={kind === 'json'} rows={1} {...field} />;
}
