import { use, useState, type ComponentProps, type ReactNode } from 'react';
import { SessionContext } from '../api/session.js';
import { useAction } from '../api/use-action.js';
import { Icon, type IconName } from './icon.js';
import { Link } from './link.js';
import { toast } from './toast.js';

interface Look {
  variant?: 'plain' | 'primary' | 'danger' | 'ghost';
  icon?: IconName;
  /** Names a button that shows only its icon. */
  label?: string;
  /** It changes something, so a read-only key cannot press it. */
  writes?: boolean;
  children?: ReactNode;
}

type ButtonProps = Look & ComponentProps<'button'> & { pending?: boolean };

function useLocked(writes: boolean | undefined): boolean {
  return Boolean(use(SessionContext)?.me.read_only && writes);
}

export function Button(props: ButtonProps): ReactNode {
  const { variant = 'plain', icon, label, writes, pending, disabled, children, ...rest } = props;
  const locked = useLocked(writes);
  const shownIcon = pending ? 'spinner' : icon;
  return (
    <button
      type="button"
      className={`button ${variant} ${children ? '' : 'square'}`}
      aria-label={label}
      title={locked ? 'This key is read-only.' : label}
      disabled={locked || pending || disabled}
      {...rest}
    >
      {shownIcon && <Icon name={shownIcon} />}
      {children}
    </button>
  );
}

export function LinkButton({ href, ...look }: Look & { href: string }): ReactNode {
  if (useLocked(look.writes)) return <Button {...look} />;
  return (
    <Link href={href} className={`button ${look.variant ?? 'plain'}`}>
      {look.icon && <Icon name={look.icon} />}
      {look.children}
    </Link>
  );
}

/** Makes a change at once, and shows the server's reason if it is refused. */
export function ActionButton(props: Look & { action: () => Promise<unknown> }): ReactNode {
  const { action, ...look } = props;
  const { pending, run } = useAction();
  async function press(): Promise<void> {
    const error = await run(action);
    if (error) toast(error.message, { tone: 'bad' });
  }
  return <Button writes pending={pending} onClick={() => void press()} {...look} />;
}

/** The dialog is made anew each time, so it always starts from current values. */
export function DialogButton(
  props: Look & { dialog: (close: () => void) => ReactNode },
): ReactNode {
  const { dialog, ...look } = props;
  const [open, setOpen] = useState(false);
  return (
    <>
      <Button writes onClick={() => setOpen(true)} {...look} />
      {open && dialog(() => setOpen(false))}
    </>
  );
}

export function CopyButton({ text, label = 'Copy' }: { text: string; label?: string }): ReactNode {
  // Browsers keep the clipboard from pages that are served over plain HTTP from another host.
  if (!isSecureContext) return null;
  const copy = (): void =>
    void navigator.clipboard.writeText(text).then(
      () => toast('Copied.'),
      () => toast('The browser did not allow copying.', { tone: 'bad' }),
    );
  return <Button variant="ghost" icon="copy" label={label} onClick={copy} />;
}
