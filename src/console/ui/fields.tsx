import { useId, type ComponentProps, type ReactNode } from 'react';
import { humanize } from '../lib/format.js';
import type { Binding } from '../lib/hooks.js';

interface FieldProps extends Binding<string> {
  label: string;
  hint?: ReactNode;
  mono?: boolean;
}

type Native<Tag extends 'input' | 'textarea' | 'select'> = Omit<
  ComponentProps<Tag>,
  'value' | 'onChange'
>;

interface Control {
  id: string;
  className: string;
  value: string;
  'aria-describedby': string;
  onChange: (event: { target: { value: string } }) => void;
}

/** A label and a hint around a control, which gets the props that tie it to them. */
function useField<Props extends FieldProps>(
  props: Props,
): [Control & Omit<Props, keyof FieldProps>, (control: ReactNode) => ReactNode] {
  const { label, hint, mono, value, onChange, ...rest } = props;
  const id = useId();
  const control: Control = {
    id,
    value,
    className: mono ? 'input mono' : 'input',
    'aria-describedby': `${id}-hint`,
    onChange: (event) => onChange(event.target.value),
  };
  const wrap = (element: ReactNode): ReactNode => (
    <div className="field">
      <label htmlFor={id}>{label}</label>
      {element}
      {hint && <small id={`${id}-hint`}>{hint}</small>}
    </div>
  );
  return [{ ...control, ...rest }, wrap];
}

export function TextField(
  props: FieldProps & Native<'input'> & { suggestions?: readonly string[] },
): ReactNode {
  const [{ suggestions, ...control }, wrap] = useField(props);
  const list = suggestions && `${control.id}-list`;
  return wrap(
    <>
      <input autoComplete="off" spellCheck={false} list={list} {...control} />
      {suggestions && (
        <datalist id={list}>
          {suggestions.map((value) => (
            <option key={value} value={value} />
          ))}
        </datalist>
      )}
    </>,
  );
}

export function TextArea(props: FieldProps & Native<'textarea'>): ReactNode {
  const [control, wrap] = useField(props);
  const rows = Math.min(28, Math.max(props.rows ?? 3, props.value.split('\n').length));
  return wrap(<textarea spellCheck={!props.mono} {...control} rows={rows} />);
}

type Option = string | readonly [value: string, text: string];

export function Select(
  props: FieldProps & Native<'select'> & { options: readonly Option[] },
): ReactNode {
  const [{ options, ...control }, wrap] = useField(props);
  return wrap(
    <select {...control}>
      {options
        .map((option) => (typeof option === 'string' ? [option, humanize(option)] : option))
        .map(([value, text]) => (
          <option key={value} value={value}>
            {text}
          </option>
        ))}
    </select>,
  );
}

export function Checkbox({
  label,
  value,
  onChange,
}: Binding<boolean> & { label: string }): ReactNode {
  return (
    <label className="checkbox">
      <input type="checkbox" checked={value} onChange={(event) => onChange(event.target.checked)} />
      {label}
    </label>
  );
}

/** A choice above a list. The empty value stands for all. */
export function FilterSelect(
  props: Binding<string> & { label: string; all?: string; options: string[] },
): ReactNode {
  const { label, all, options, value, onChange } = props;
  return (
    <select
      className="input filter"
      aria-label={label}
      value={value}
      onChange={(event) => onChange(event.target.value)}
    >
      {all && <option value="">{all}</option>}
      {[...new Set([...options, value])].filter(Boolean).map((option) => (
        <option key={option}>{option}</option>
      ))}
    </select>
  );
}
