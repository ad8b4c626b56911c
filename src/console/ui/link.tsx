import type { ComponentProps, MouseEvent, ReactNode } from 'react';
import { navigate } from '../lib/router.js';
import { Icon } from './icon.js';

type Props = ComponentProps<'a'> & { href: string };

/** A link within the console. With a modifier key it is the browser's, as any link. */
export function Link({ href, ...rest }: Props): ReactNode {
  function follow(event: MouseEvent): void {
    if (event.metaKey || event.ctrlKey || event.shiftKey || event.altKey) return;
    event.preventDefault();
    navigate(href);
  }
  return <a href={href} onClick={follow} {...rest} />;
}

/** The address may come from outside, so only http and https are followed. */
export function ExternalLink({ href, children, ...rest }: Props): ReactNode {
  const safe = /^https?:\/\//i.test(href) ? href : undefined;
  return (
    <a className="link" href={safe} target="_blank" rel="noreferrer" {...rest}>
      {children} <Icon name="external" />
    </a>
  );
}
