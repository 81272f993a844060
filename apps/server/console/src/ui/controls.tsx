import type { ComponentChildren, JSX } from 'preact';
import { useId } from 'preact/hooks';
import { Icon, type IconName } from './icon.tsx';

export const MODIFIER = /Mac|iPad|iPhone/.test(navigator.userAgent) ? '⌘' : 'Ctrl';

interface Pressable {
  /** The shortcut that presses it. */
  keys?: string;
  /** Unlike a disabled button, it keeps the focus. */
  unavailable?: boolean;
  onClick(): void;
}

interface ButtonProps extends Pressable {
  icon?: IconName;
  look?: 'primary' | 'danger' | 'quiet';
  children: ComponentChildren;
}

export function Button({ icon, look, keys, unavailable, onClick, children }: ButtonProps): JSX.Element {
  return (
    <button
      type="button"
      class={`button ${look ?? ''}`}
      aria-keyshortcuts={keys}
      aria-disabled={unavailable}
      title={keys?.replace('Control', MODIFIER)}
      onClick={unavailable ? undefined : onClick}
    >
      {icon && <Icon name={icon} />}
      {children}
    </button>
  );
}

export function IconButton(props: Pressable & { icon: IconName; label: string }): JSX.Element {
  return (
    <button
      type="button"
      class="button quiet square"
      aria-label={props.label}
      aria-keyshortcuts={props.keys}
      aria-disabled={props.unavailable}
      title={props.label}
      onClick={props.unavailable ? undefined : props.onClick}
    >
      <Icon name={props.icon} />
    </button>
  );
}

interface ChoiceProps<T> {
  label: string;
  value: T;
  /** Each value, with what it is called. */
  options: [T, string][];
  onChange(value: T): void;
}

export function Select({ label, value, options, onChange }: ChoiceProps<string>): JSX.Element {
  const id = useId();
  return (
    <span class="field">
      <label for={id}>{label}</label>
      <select id={id} value={value} onChange={(event) => onChange(event.currentTarget.value)}>
        {options.map(([option, name]) => (
          <option key={option} value={option}>
            {name}
          </option>
        ))}
      </select>
    </span>
  );
}

export function Segments<T extends string>({ label, value, options, onChange }: ChoiceProps<T>): JSX.Element {
  return (
    <fieldset class="segments" aria-label={label}>
      {options.map(([option, name]) => (
        <button key={option} type="button" aria-pressed={option === value} onClick={() => onChange(option)}>
          {name}
        </button>
      ))}
    </fieldset>
  );
}
