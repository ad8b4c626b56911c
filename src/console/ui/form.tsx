import type { ReactNode, SyntheticEvent } from 'react';
import { useAction } from '../api/use-action.js';
import { Button } from './button.js';
import { ErrorNotice } from './states.js';

export interface FormProps {
  /** What the main button says. */
  verb: string;
  danger?: boolean;
  disabled?: boolean;
  /** What it throws is shown in the form, which keeps what was typed. */
  onSubmit: () => Promise<unknown>;
  /** Buttons beside the main one. */
  buttons?: ReactNode;
  children?: ReactNode;
}

export function Form({
  verb,
  danger,
  disabled,
  onSubmit,
  buttons,
  children,
}: FormProps): ReactNode {
  const { pending, error, run } = useAction();
  function submit(event: SyntheticEvent): void {
    event.preventDefault();
    // React passes events on through portals, and a dialog's form may be inside another.
    event.stopPropagation();
    if (!pending) void run(onSubmit);
  }
  return (
    <form
      className="stack"
      onSubmit={submit}
      onKeyDown={(event) => {
        if (event.key !== 'Enter' || !(event.metaKey || event.ctrlKey)) return;
        event.preventDefault();
        event.stopPropagation();
        event.currentTarget.querySelector<HTMLButtonElement>('[type=submit]')?.click();
      }}
    >
      {children}
      <footer className="stack form-footer">
        <ErrorNotice error={error} />
        <div className="row">
          {buttons}
          <Button
            type="submit"
            writes
            variant={danger ? 'danger' : 'primary'}
            pending={pending}
            disabled={disabled}
          >
            {verb}
          </Button>
        </div>
      </footer>
    </form>
  );
}
