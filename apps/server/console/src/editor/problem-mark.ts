import { StateEffect, StateField, type Text } from '@codemirror/state';
import { Decoration, type DecorationSet, EditorView, WidgetType } from '@codemirror/view';
import type { Problem } from '../api.ts';

class Message extends WidgetType {
  constructor(readonly text: string) {
    super();
  }

  override eq(other: Message): boolean {
    return other.text === this.text;
  }

  toDOM(): HTMLElement {
    const element = document.createElement('div');
    element.className = 'problem-message';
    element.textContent = this.text;
    return element;
  }
}

function positionOf(doc: Text, { line = 1, column = 1 }: Problem): number {
  const { from, to } = doc.line(Math.min(Math.max(line, 1), doc.lines));
  return Math.min(from + Math.max(column, 1) - 1, to);
}

function marksOf(doc: Text, problem: Problem | undefined): DecorationSet {
  if (problem?.line === undefined) return Decoration.none;
  const position = positionOf(doc, problem);
  const line = doc.lineAt(position);
  const marks = [Decoration.widget({ widget: new Message(problem.message), block: true, side: 1 }).range(line.to)];
  const word = /^\s*\S+/.exec(doc.sliceString(position, line.to));
  // At the end of a line, what is missing has no text to mark.
  const [from, to] = word ? [position, position + word[0].length] : [Math.max(line.from, position - 1), position];
  if (from < to) marks.push(Decoration.mark({ class: 'problem-mark' }).range(from, to));
  return Decoration.set(marks, true);
}

export const showProblem = StateEffect.define<Problem | undefined>();

/** Underlines the place of a problem, and writes its reason below that line. */
export const problemMark = StateField.define<DecorationSet>({
  create: () => Decoration.none,
  update(marks, { effects, changes, newDoc }) {
    const shown = effects.findLast((effect) => effect.is(showProblem));
    return shown ? marksOf(newDoc, shown.value) : marks.map(changes);
  },
  provide: (field) => EditorView.decorations.from(field),
});
