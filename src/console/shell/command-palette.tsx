import { useState, type KeyboardEvent, type ReactNode } from 'react';
import { useRoutines } from '../api/routines.js';
import { useSession } from '../api/session.js';
import { useTasks } from '../api/tasks.js';
import { humanize } from '../lib/format.js';
import { navigate } from '../lib/router.js';
import { Dialog } from '../ui/dialog.js';
import { Icon, type IconName } from '../ui/icon.js';
import { matchesSearch } from '../ui/tabs.js';
import { sectionsFor } from './sections.js';

const MAX_SHOWN = 12;
const RUN_ID = /^[0-9a-f]{16,}$/;

interface Place {
  icon: IconName;
  text: string;
  note: string;
  href: string;
}

function usePlaces(search: string): Place[] {
  const { me, href } = useSession();
  const routines = useRoutines().data ?? [];
  const tasks = useTasks().data ?? [];
  if (RUN_ID.test(search))
    return [{ icon: 'run', text: search, note: 'Run', href: href('runs', search) }];
  const places: Place[] = [
    ...sectionsFor(me).map(({ name, icon }) => ({
      icon,
      text: humanize(name),
      note: 'Page',
      href: href(name),
    })),
    ...routines.map(({ name, task_name }): Place => ({
      icon: 'routine',
      text: name,
      note: `Routine of ${task_name}`,
      href: href('routines', task_name, name),
    })),
    ...tasks.map(({ name, managed_by }): Place =>
      managed_by === 'agent'
        ? { icon: 'agent', text: name, note: 'Agent', href: href('agents', name) }
        : { icon: 'task', text: name, note: 'Task', href: href('tasks', name) },
    ),
  ];
  return places.filter(({ text }) => matchesSearch(search, text)).slice(0, MAX_SHOWN);
}

export function CommandPalette({ onClose }: { onClose: () => void }): ReactNode {
  const [search, setSearch] = useState('');
  const [active, setActive] = useState(0);
  const places = usePlaces(search.trim());

  function go(place: Place | undefined): void {
    if (!place) return;
    onClose();
    navigate(place.href);
  }
  function onKeyDown(event: KeyboardEvent): void {
    const by = { ArrowDown: 1, ArrowUp: -1, Enter: 0 }[event.key];
    if (by === undefined) return;
    event.preventDefault();
    if (by === 0) go(places[active]);
    else setActive((active + by + places.length) % Math.max(1, places.length));
  }

  return (
    <Dialog title="Go to" kind="bare" onClose={onClose}>
      <div className="palette">
        <input
          role="combobox"
          aria-label="Go to"
          aria-expanded
          aria-controls="places"
          aria-activedescendant={`place-${active}`}
          placeholder="Go to a page, routine, task, agent or run id…"
          value={search}
          onKeyDown={onKeyDown}
          onChange={(event) => {
            setSearch(event.target.value);
            setActive(0);
          }}
        />
        <ul id="places" role="listbox" aria-label="Places">
          {places.map((place, index) => (
            <li
              key={place.href}
              id={`place-${index}`}
              role="option"
              aria-selected={index === active}
              onMouseMove={() => setActive(index)}
              onClick={() => go(place)}
            >
              <Icon name={place.icon} />
              <span className="clip">{place.text}</span>
              <small>{place.note}</small>
            </li>
          ))}
        </ul>
        {places.length === 0 && <p className="muted">Nothing has that name.</p>}
      </div>
    </Dialog>
  );
}
