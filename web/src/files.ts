// Reading the user's files, and saving ours.

/** The bytes of a unit and their order: by the byte-order mark, or by the zeros of a first ASCII character. */
function layout([a, b, c, d]: Uint8Array): { width: number; little: boolean } {
  const little = (a === 0xff && b === 0xfe) || (a !== 0 && b === 0);
  const big = (a === 0xfe && b === 0xff) || a === 0;
  const wide = little ? c === 0 && d === 0 : a === 0 && b === 0;
  return { width: wide ? 4 : little || big ? 2 : 1, little };
}

/** Decodes as the command does: UTF-8, UTF-16 or UTF-32, and else Windows-1252. */
function decode(bytes: Uint8Array): string {
  const { width, little } = layout(bytes);
  if (width === 2) return new TextDecoder(little ? "utf-16le" : "utf-16be").decode(bytes);
  if (width === 4) {
    const units = new DataView(bytes.buffer);
    const character = (_: unknown, at: number) =>
      String.fromCodePoint(units.getUint32(4 * at, little));
    return Array.from({ length: bytes.length >> 2 }, character)
      .join("")
      .replace(/^\uFEFF/, "");
  }
  try {
    return new TextDecoder("utf-8", { fatal: true }).decode(bytes);
  } catch {
    return new TextDecoder("windows-1252").decode(bytes);
  }
}

/** A carriage return on its own ends a line only in a text that has no other line end. */
const withLineFeeds = (text: string) => text.replaceAll(text.includes("\n") ? "\r\n" : "\r", "\n");

export async function readText(file: File): Promise<string> {
  return withLineFeeds(decode(new Uint8Array(await file.arrayBuffer())));
}

export function save(name: string, text: string) {
  const href = URL.createObjectURL(new Blob([text], { type: "application/octet-stream" }));
  Object.assign(document.createElement("a"), { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}
