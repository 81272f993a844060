import { autocompletion } from '@codemirror/autocomplete';
import { defaultKeymap, history, historyKeymap } from '@codemirror/commands';
import { bracketMatching } from '@codemirror/language';
import { EditorState, type Extension } from '@codemirror/state';
import { EditorView, highlightSpecialChars, keymap, lineNumbers } from '@codemirror/view';
import type { JSX } from 'preact';
import { useLayoutEffect, useRef } from 'preact/hooks';
import type { Problem } from '../api.ts';
import { type Dialect, language } from './language.ts';
import { problemMark, showProblem } from './problem-mark.ts';

interface Props {
  label: string;
  dialect: Dialect;
  text: string;
  problem?: Problem;
  focused?: boolean;
  /** Without it, the text can only be read. */
  onChange?(text: string): void;
}

function editing(onChange: (text: string) => void, leave: () => void): Extension {
  const leaveEditor = (): boolean => {
    leave();
    return true;
  };
  return [
    lineNumbers(),
    history(),
    bracketMatching(),
    autocompletion({ activateOnTyping: false, icons: false }),
    problemMark,
    // Tab is left unbound, so that it moves on. Mod-Enter is the page's, and must not add a line.
    keymap.of([
      { key: 'Mod-Enter', run: () => true },
      { key: 'Escape', run: leaveEditor },
      ...defaultKeymap,
      ...historyKeymap,
    ]),
    EditorView.contentAttributes.of({ 'aria-keyshortcuts': 'E' }),
    EditorView.updateListener.of((update) => update.docChanged && onChange(update.state.doc.toString())),
  ];
}

export function Editor({ label, dialect, text, problem, focused, onChange }: Props): JSX.Element {
  const host = useRef<HTMLDivElement>(null);
  const view = useRef<EditorView>(null);
  const changed = useRef(onChange);
  changed.current = onChange;

  useLayoutEffect(() => {
    const parent = host.current as HTMLElement;
    const editor = new EditorView({
      parent,
      doc: text,
      extensions: [
        language(dialect),
        highlightSpecialChars(),
        EditorView.lineWrapping,
        EditorView.contentAttributes.of({ 'aria-label': label, tabindex: '0' }),
        onChange
          ? editing(
              (next) => changed.current?.(next),
              () => parent.focus(),
            )
          : [EditorState.readOnly.of(true), EditorView.editable.of(false)],
      ],
    });
    view.current = editor;
    if (focused) editor.focus();
    return () => editor.destroy();
  }, []);

  useLayoutEffect(() => {
    const doc = view.current?.state.doc;
    if (doc && doc.toString() !== text) view.current?.dispatch({ changes: { from: 0, to: doc.length, insert: text } });
  }, [text]);

  useLayoutEffect(() => view.current?.dispatch({ effects: showProblem.of(problem) }), [problem]);

  return <div ref={host} class={onChange ? 'editor' : 'editor read-only'} tabIndex={-1} />;
}
