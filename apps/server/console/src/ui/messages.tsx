import type { ComponentChildren, JSX } from 'preact';
import { useRef } from 'preact/hooks';
import { Unreachable } from '../api.ts';
import { IconButton } from './controls.tsx';
import { Icon, type IconName } from './icon.tsx';
import { toast } from './toasts.tsx';

export function Notice({ tone, children }: { tone: 'warning' | 'bad'; children: ComponentChildren }): JSX.Element {
  return (
    <div class={`notice ${tone}`} role="alert">
      <Icon name="alert" />
      <p>{children}</p>
    </div>
  );
}

/** Says nothing of a server that is away: the shell does that, once. */
export function LoadError({ error }: { error?: Error }): JSX.Element | null {
  return error && !(error instanceof Unreachable) ? <Notice tone="bad">{error.message}</Notice> : null;
}

export function Empty(props: { icon: IconName; title: string; children?: ComponentChildren }): JSX.Element {
  return (
    <div class="empty">
      <span class="emblem">
        <Icon name={props.icon} />
      </span>
      <p class="empty-title">{props.title}</p>
      {props.children}
    </div>
  );
}

export function Command({ text }: { text: string }): JSX.Element {
  const shown = useRef<HTMLPreElement>(null);
  async function copy(): Promise<void> {
    try {
      await navigator.clipboard.writeText(text);
      toast('Copied');
    } catch {
      // There is no clipboard API over plain HTTP from another host.
      if (shown.current) getSelection()?.selectAllChildren(shown.current);
      toast('Selected, ready to copy');
    }
  }
  return (
    <div class="command">
      <pre ref={shown}>{text}</pre>
      <IconButton icon="copy" label="Copy the command" onClick={copy} />
    </div>
  );
}
