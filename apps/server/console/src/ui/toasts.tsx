import type { JSX } from 'preact';
import { useEffect, useState } from 'preact/hooks';
import { Icon } from './icon.tsx';

let show: ((message: { text: string }) => void) | undefined;

/** Confirms an action, to the eye and to a screen reader. */
export function toast(text: string): void {
  show?.({ text });
}

export function Toasts(): JSX.Element {
  const [message, setMessage] = useState<{ text: string } | undefined>(undefined);
  show = setMessage;
  useEffect(() => {
    const timer = setTimeout(() => setMessage(undefined), 3500);
    return () => clearTimeout(timer);
  }, [message]);
  return (
    <div class="toasts" role="status">
      {message && (
        <p>
          <Icon name="check" />
          {message.text}
        </p>
      )}
    </div>
  );
}
