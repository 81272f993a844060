import type { JSX } from 'preact';
import { useLayoutEffect, useState } from 'preact/hooks';
import { useRemembered } from '../remembered.ts';
import { IconButton, MODIFIER } from '../ui/controls.tsx';
import { Dialog } from '../ui/dialog.tsx';

const SHORTCUTS: [string[], string][] = [
  [['1', '…', '5'], 'Go to a page'],
  [['N'], 'Write a new continuous query'],
  [['E'], 'Go into the editor'],
  [['Esc'], 'Leave the editor, as Tab does'],
  [[MODIFIER, 'Enter'], 'Run what is in the editor'],
  [['Ctrl', 'Space'], 'Complete a word'],
  [['Shift', 'S'], 'Start or stop the query'],
  [['P'], 'Pause or resume its results'],
  [['←', '→'], 'Step through a chart or a graph'],
  [['T'], 'Change the theme'],
  [['?'], 'Show this list'],
];

/** The key as `aria-keyshortcuts` writes it. */
function shortcutOf(event: KeyboardEvent, plainKeys: boolean): string | undefined {
  const command = event.ctrlKey || event.metaKey;
  if (command && event.key === 'Enter') return 'Control+Enter';
  const typing = (event.target as Element).closest('input, select, [contenteditable=true]');
  if (!plainKeys || typing || command || event.altKey) return undefined;
  return (event.shiftKey && /^[a-z]$/i.test(event.key) ? 'Shift+' : '') + event.key.toUpperCase();
}

/** A shortcut presses whichever control on the page names it, so pages need no key handlers. */
function press(event: KeyboardEvent, plainKeys: boolean): void {
  if (event.repeat || document.querySelector('dialog[open]')) return;
  const keys = shortcutOf(event, plainKeys);
  const control = keys && document.querySelector<HTMLElement>(`[aria-keyshortcuts="${CSS.escape(keys)}"]`);
  if (!control) return;
  event.preventDefault();
  if (control.matches('a, button')) control.click();
  else control.focus();
}

export function Shortcuts(): JSX.Element {
  const [open, setOpen] = useState(false);
  const [plainKeys, setPlainKeys] = useRemembered('localStorage', 'plainKeys', 'on');
  useLayoutEffect(() => {
    const listener = (event: KeyboardEvent): void => press(event, plainKeys === 'on');
    addEventListener('keydown', listener);
    return () => removeEventListener('keydown', listener);
  }, [plainKeys]);

  return (
    <>
      <IconButton icon="keyboard" label="Keyboard shortcuts" keys="?" onClick={() => setOpen(true)} />
      {open && (
        <Dialog title="Keyboard shortcuts" dismiss="Close" onClose={() => setOpen(false)}>
          <dl class="shortcuts">
            {SHORTCUTS.map(([keys, effect]) => (
              <div key={effect}>
                <dt>{effect}</dt>
                <dd>{keys.map((key) => (key === '…' ? key : <kbd key={key}>{key}</kbd>))}</dd>
              </div>
            ))}
          </dl>
          <label class="field">
            <input
              type="checkbox"
              checked={plainKeys === 'on'}
              onChange={(event) => setPlainKeys(event.currentTarget.checked ? 'on' : 'off')}
            />
            Use letters and digits as shortcuts
          </label>
        </Dialog>
      )}
    </>
  );
}
