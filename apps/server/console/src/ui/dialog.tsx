import { type ComponentChildren, createPortal, type JSX } from 'preact';
import { useId, useLayoutEffect, useRef } from 'preact/hooks';
import { Button } from './controls.tsx';

interface Props {
  title: string;
  /** The name of the button that only closes it. */
  dismiss: string;
  danger?: { label: string; onConfirm(): void };
  onClose(): void;
  children: ComponentChildren;
}

/** The browser keeps the focus inside while it is open, and gives it back afterwards. */
export function Dialog({ title, dismiss, danger, onClose, children }: Props): JSX.Element {
  const dialog = useRef<HTMLDialogElement>(null);
  const id = useId();
  useLayoutEffect(() => dialog.current?.showModal(), []);
  const close = (): void => dialog.current?.close();
  const confirm = (): void => {
    close();
    danger?.onConfirm();
  };
  return createPortal(
    <dialog ref={dialog} aria-labelledby={id} onClose={onClose}>
      <h2 id={id}>{title}</h2>
      {children}
      <div class="actions">
        <Button onClick={close}>{dismiss}</Button>
        {danger && (
          <Button look="danger" onClick={confirm}>
            {danger.label}
          </Button>
        )}
      </div>
    </dialog>,
    document.body,
  );
}
