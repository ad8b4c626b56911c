import { useEffect, useEffectEvent, useState } from 'react';
import { createStore, useStore } from './store.js';

const now = createStore(Date.now());
setInterval(() => document.hidden || now.set(Date.now()), 1000);

/** The time in milliseconds. The component is drawn again every second. */
export function useNow(): number {
  useStore(now);
  return Date.now();
}

export function useDebounced<T extends string | null>(value: T, delayMs = 250): T {
  const [settled, setSettled] = useState(value);
  useEffect(() => {
    const timer = setTimeout(() => setSettled(value), delayMs);
    return () => clearTimeout(timer);
  }, [value, delayMs]);
  return settled;
}

export function useKeydown(handler: (event: KeyboardEvent) => void): void {
  const onKeydown = useEffectEvent(handler);
  useEffect(() => {
    const listener = (event: KeyboardEvent): void => onKeydown(event);
    addEventListener('keydown', listener);
    return () => removeEventListener('keydown', listener);
  }, []);
}

export interface Binding<T> {
  value: T;
  onChange: (value: T) => void;
}

export type Bind<Draft> = <Key extends keyof Draft>(key: Key) => Binding<Draft[Key]>;

/** A form's values, and what ties a field to one of them. */
export function useDraft<Draft extends object>(
  initial: Draft | (() => Draft),
): [Draft, Bind<Draft>] {
  const [draft, setDraft] = useState(initial);
  const bind: Bind<Draft> = (key) => ({
    value: draft[key],
    onChange: (value) => setDraft((before) => ({ ...before, [key]: value })),
  });
  return [draft, bind];
}
