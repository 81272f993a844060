import type { JSX } from 'preact';
import { useLayoutEffect } from 'preact/hooks';
import { useRemembered } from '../remembered.ts';
import { IconButton } from '../ui/controls.tsx';

const THEMES = ['system', 'light', 'dark'] as const;

export function ThemeSwitch(): JSX.Element {
  const [stored, store] = useRemembered('localStorage', 'theme', 'system');
  const theme = THEMES.find((each) => each === stored) ?? 'system';
  const next = THEMES[(THEMES.indexOf(theme) + 1) % THEMES.length];
  useLayoutEffect(() => {
    document.documentElement.dataset.theme = theme;
  }, [theme]);
  return <IconButton icon={theme} label={`Theme: ${theme}. Change to ${next}`} keys="T" onClick={() => store(next)} />;
}
