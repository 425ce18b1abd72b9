// CodeMirror as a controlled field, for a literal text, a pattern, a list of them, or a script.

import { closeBrackets, closeBracketsKeymap } from "@codemirror/autocomplete";
import { defaultKeymap, history, historyKeymap } from "@codemirror/commands";
import { bracketMatching } from "@codemirror/language";
import { lintGutter, lintKeymap, setDiagnostics, type Diagnostic } from "@codemirror/lint";
import { EditorState, type Extension, type Text } from "@codemirror/state";
import {
  EditorView,
  highlightSpecialChars,
  highlightTrailingWhitespace,
  keymap,
  lineNumbers,
  placeholder,
} from "@codemirror/view";
import { useEffect, useImperativeHandle, useLayoutEffect, useRef } from "preact/hooks";
import type { Ref } from "preact";
import { INVISIBLE, nameOf } from "../invisible";
import { colours, regex, smtlib } from "./languages";

const MAX_MARKS = 500;

/** A range of UTF-16 units, a token by its line and column, or a whole line. */
type Place = { span: [number, number] } | { line: number; column?: number };
export type Mark = Place & Pick<Diagnostic, "message" | "severity">;

export interface Handle {
  reveal: (place: Place) => void;
}

/** A line break would be a character of the text, so it takes Shift+Enter. */
const ONE_LINE = [highlightTrailingWhitespace(), keymap.of([{ key: "Enter", run: () => true }])];

const MODES: Record<"literal" | "pattern" | "list" | "script", Extension> = {
  literal: [ONE_LINE, placeholder("nothing")],
  pattern: [ONE_LINE, regex],
  list: [regex, highlightTrailingWhitespace(), lineNumbers(), lintGutter()],
  script: [smtlib, lineNumbers(), lintGutter(), closeBrackets(), keymap.of(closeBracketsKeymap)],
};

const SHARED: Extension = [
  // Any other line end is a character of the text, and is shown.
  EditorState.lineSeparator.of("\n"),
  EditorView.clipboardInputFilter.of((text) => text.replaceAll("\r\n", "\n")),
  highlightSpecialChars({
    specialChars: new RegExp(INVISIBLE, "gu"),
    render: (code) =>
      Object.assign(document.createElement("span"), {
        className: "invisible",
        textContent: nameOf(code),
      }),
  }),
  history(),
  bracketMatching(),
  colours,
  EditorView.lineWrapping,
  keymap.of([
    ...defaultKeymap.filter(({ key }) => key !== "Mod-Enter"),
    ...historyKeymap,
    ...lintKeymap,
  ]),
];

function locate(text: Text, place: Place): { from: number; to: number } {
  if ("span" in place) {
    return { from: Math.min(place.span[0], text.length), to: Math.min(place.span[1], text.length) };
  }
  const line = text.line(Math.min(place.line, text.lines));
  if (place.column === undefined) return { from: line.from, to: line.to };
  // A column counts code points, so each pair of units before it moves it on by one.
  let at = place.column - 1;
  for (const pair of line.text.matchAll(/[\uD800-\uDBFF]/g)) {
    if (pair.index >= at) break;
    at++;
  }
  at = Math.min(at, line.length);
  const token = /^(\(?[^\s()"]+|"[^"]*"?|.)/u.exec(line.text.slice(at, at + 200))?.[0] ?? "";
  return { from: line.from + at, to: line.from + at + token.length };
}

interface Props {
  mode: keyof typeof MODES;
  label: string;
  text: string;
  marks?: Mark[];
  onChange: (text: string) => void;
  handle?: Ref<Handle>;
}

export function Editor({ mode, label, text, marks, onChange, handle }: Props) {
  const parent = useRef<HTMLDivElement>(null);
  const view = useRef<EditorView>(undefined);
  const latest = useRef({ text, onChange });
  latest.current = { text, onChange };

  useLayoutEffect(() => {
    const listener = EditorView.updateListener.of(({ docChanged, state }) => {
      const typed = docChanged ? state.doc.toString() : latest.current.text;
      if (typed !== latest.current.text) latest.current.onChange(typed);
    });
    const named = EditorView.contentAttributes.of({ "aria-label": label, tabindex: "0" });
    const editor = new EditorView({
      doc: latest.current.text,
      extensions: [MODES[mode], SHARED, listener, named],
      parent: parent.current ?? undefined,
    });
    view.current = editor;
    return () => editor.destroy();
  }, [mode, label]);

  useLayoutEffect(() => {
    const editor = view.current;
    if (editor && editor.state.doc.toString() !== text) {
      editor.dispatch({ changes: { from: 0, to: editor.state.doc.length, insert: text } });
    }
  }, [text]);

  useEffect(() => {
    const editor = view.current;
    if (!editor || !marks) return;
    const placed = (mark: Mark) => ({
      ...locate(editor.state.doc, mark),
      message: mark.message,
      severity: mark.severity,
    });
    editor.dispatch(setDiagnostics(editor.state, marks.slice(0, MAX_MARKS).map(placed)));
  }, [marks]);

  useImperativeHandle(
    handle ?? null,
    () => ({
      reveal(place: Place) {
        if (!view.current) return;
        const { from, to } = locate(view.current.state.doc, place);
        view.current.dispatch({ selection: { anchor: from, head: to }, scrollIntoView: true });
        view.current.focus();
      },
    }),
    [],
  );

  return <div class={`editor ${mode}`} ref={parent} />;
}
