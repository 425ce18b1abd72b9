// Highlighting. It only colours: what is right and wrong is for the engine to say.

import { HighlightStyle, StreamLanguage, syntaxHighlighting } from "@codemirror/language";
import { tags } from "@lezer/highlight";

const BINDERS = /^(let|forall|exists|match|as|par|lambda|_|!)$/;
const OPERATORS =
  /^((str|re|seq|char|int)\..*|bv[a-z]+|and|or|not|xor|ite|distinct|div|mod|abs|[-+*<=>]+)$/;
const SORTS = /^(String|Int|Bool|RegLan|RegEx|Array|BitVec|Seq|Unicode)$/;

/** `closer` ends the literal or quoted symbol that is open. */
export const smtlib = StreamLanguage.define<{ depth: number; closer: string; opened: boolean }>({
  startState: () => ({ depth: 0, closer: "", opened: false }),
  token(stream, state) {
    if (!state.closer) {
      if (stream.eatSpace()) return null;
      if (stream.match(/^;.*/)) return "comment";
      state.closer = stream.eat(/["|]/) ?? "";
    }
    const isCommand = state.opened && state.depth === 1;
    state.opened = false;
    if (state.closer) {
      const style = state.closer === '"' ? "string" : null;
      if (stream.skipTo(state.closer)) state.closer = stream.next() ? "" : state.closer;
      else stream.skipToEnd();
      return style;
    }
    if (stream.eat(/[()]/)) {
      state.opened = stream.current() === "(";
      state.depth = Math.max(0, state.depth + (state.opened ? 1 : -1));
      return "punctuation";
    }
    stream.eatWhile(/[^\s()";|]/);
    const word = stream.current();
    if (isCommand || BINDERS.test(word)) return "keyword";
    if (/^([\d#:]|true$|false$)/.test(word)) return "number";
    return OPERATORS.test(word) ? "operator" : SORTS.test(word) ? "typeName" : null;
  },
  indent: (state, _, context) => (state.closer ? 0 : state.depth * context.unit),
  languageData: { commentTokens: { line: ";" }, closeBrackets: { brackets: ["(", '"'] } },
});

export const regex = StreamLanguage.define<{ inClass: boolean }>({
  startState: () => ({ inClass: false }),
  token(stream, state) {
    if (stream.sol()) state.inClass = false;
    if (stream.match(/^\\([pPxuN]\{[^}]*\}|x[\da-fA-F]{2}|u[\da-fA-F]{4}|.)/u)) return "typeName";
    if (state.inClass) {
      if (stream.match(/^\[:\^?\w+:\]/)) return "typeName";
      if (stream.match(/^-(?!\])/)) return "keyword";
      state.inClass = stream.next() !== "]";
      return state.inClass ? "string" : "operator";
    }
    if (stream.match(/^\[\^?/)) {
      state.inClass = true;
      return "operator";
    }
    if (stream.match(/^(\(\?(<?[=!]|P?<\w+>|[a-zA-Z-]*:|>)|[()|.])/)) return "operator";
    if (stream.match(/^([*+?^$]|\{\d*,?\d*\})/)) return "keyword";
    stream.next();
    return null;
  },
});

const STYLED = [
  "comment",
  "string",
  "keyword",
  "number",
  "operator",
  "typeName",
  "punctuation",
] as const;

export const colours = syntaxHighlighting(
  HighlightStyle.define(STYLED.map((name) => ({ tag: tags[name], class: `token-${name}` }))),
);
