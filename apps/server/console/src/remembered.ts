import { useState } from 'preact/hooks';

/** Drafts last as long as the tab; settings stay. */
type Place = 'sessionStorage' | 'localStorage';

// A browser may forbid storage or have no room, and the console works without it.
function recall(place: Place, key: string): string | null {
  try {
    return window[place].getItem(`moraine.${key}`);
  } catch {
    return null;
  }
}

export function remember(place: Place, key: string, value: string): void {
  try {
    window[place].setItem(`moraine.${key}`, value);
  } catch {}
}

export function useRemembered(place: Place, key: string, initial: string): [string, (value: string) => void] {
  const [value, setValue] = useState(() => recall(place, key) ?? initial);
  const change = (next: string): void => {
    remember(place, key, next);
    setValue(next);
  };
  return [value, change];
}
