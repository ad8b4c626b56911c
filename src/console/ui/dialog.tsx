import { useLayoutEffect, useRef, type ReactNode } from 'react';
import { createPortal } from 'react-dom';
import { Button, DialogButton } from './button.js';
import { Form, type FormProps } from './form.js';

interface DialogProps {
  title: string;
  onClose: () => void;
  /** `bare` has no heading; `drawer` slides in at the side, for reading. */
  kind?: 'modal' | 'drawer' | 'bare';
  children?: ReactNode;
}

/** The browser's own dialog, which traps the focus, gives it back and closes on Escape. */
export function Dialog({ title, onClose, kind = 'modal', children }: DialogProps): ReactNode {
  const ref = useRef<HTMLDialogElement>(null);
  useLayoutEffect(() => {
    const dialog = ref.current;
    dialog?.showModal();
    dialog?.querySelector<HTMLElement>('input:enabled, textarea, select')?.focus();
    return () => dialog?.close();
  }, []);
  return createPortal(
    <dialog
      ref={ref}
      className={`dialog ${kind}`}
      aria-label={title}
      onCancel={onClose}
      onMouseDown={(event) => kind !== 'modal' && event.target === ref.current && onClose()}
    >
      <div className="stack">
        {kind !== 'bare' && (
          <header>
            <h2>{title}</h2>
            <Button variant="ghost" icon="close" label="Close" onClick={onClose} />
          </header>
        )}
        {children}
      </div>
    </dialog>,
    document.body,
  );
}

export function FormDialog({
  title,
  onClose,
  onSubmit,
  ...form
}: DialogProps & FormProps): ReactNode {
  return (
    <Dialog title={title} onClose={onClose}>
      <Form
        {...form}
        buttons={<Button onClick={onClose}>Cancel</Button>}
        onSubmit={() => onSubmit().then(onClose)}
      />
    </Dialog>
  );
}

interface DeleteProps {
  /** Such as `the routine "digest"`. */
  what: string;
  consequence: string;
  onDelete: () => Promise<unknown>;
  variant?: 'plain' | 'ghost';
}

export function DeleteButton({ what, consequence, onDelete, variant }: DeleteProps): ReactNode {
  return (
    <DialogButton
      icon="trash"
      variant={variant}
      label={`Delete ${what}`}
      dialog={(close) => (
        <FormDialog
          title={`Delete ${what}?`}
          verb="Delete"
          danger
          onSubmit={onDelete}
          onClose={close}
        >
          <p className="muted">{consequence}</p>
        </FormDialog>
      )}
    />
  );
}
