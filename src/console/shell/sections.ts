import type { Me } from '../api/session.js';
import type { IconName } from '../ui/icon.js';

export interface Section {
  /** Its segment of the address. */
  name: string;
  icon: IconName;
  /** Pressed after `g`. */
  key: string;
  group: 'Operate' | 'Build' | 'Inspect';
  adminOnly?: true;
}

const SECTIONS: Section[] = [
  { name: 'routines', icon: 'routine', key: 'r', group: 'Operate' },
  { name: 'runs', icon: 'run', key: 'u', group: 'Operate' },
  { name: 'reviews', icon: 'review', key: 'v', group: 'Operate' },
  { name: 'tasks', icon: 'task', key: 't', group: 'Build' },
  { name: 'agents', icon: 'agent', key: 'a', group: 'Build' },
  { name: 'hooks', icon: 'hook', key: 'h', group: 'Build' },
  { name: 'settings', icon: 'settings', key: ',', group: 'Build' },
  { name: 'events', icon: 'event', key: 'e', group: 'Inspect' },
  { name: 'storage', icon: 'storage', key: 's', group: 'Inspect' },
  { name: 'metrics', icon: 'chart', key: 'm', group: 'Inspect', adminOnly: true },
];

export function sectionsFor(me: Me): Section[] {
  return SECTIONS.filter((section) => me.admin || !section.adminOnly);
}
