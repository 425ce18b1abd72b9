// The characters that a reader would miss or mistake, and the names shown in their place.

/** All but letters, numbers, punctuation, symbols and the plain space, as in the command. */
export const INVISIBLE = /[^\p{L}\p{N}\p{P}\p{S} ]|\p{Default_Ignorable_Code_Point}|\u2800/u;

const ESCAPES: Partial<Record<number, string>> = { 9: "\\t", 10: "\\n", 13: "\\r" };

export function nameOf(code: number): string {
  return ESCAPES[code] ?? `U+${code.toString(16).toUpperCase().padStart(4, "0")}`;
}
