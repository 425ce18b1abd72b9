// Node's RegExp as an oracle. process.rs describes the protocol.
import { createInterface } from "node:readline";

function answer(question, pattern, flags, text, replacement) {
  try {
    new RegExp(pattern, flags);
  } catch {
    return "invalid";
  }
  if (question === "replace") {
    return text.replace(new RegExp(pattern, flags + "g"), () => replacement);
  }
  // V8 lets a search start inside a character, against the standard.
  return String(new RegExp(`[\\s\\S]*?(?:${pattern})`, flags + "y").test(text));
}

for await (const line of createInterface({ input: process.stdin })) {
  const fields = line.split(" ").map((field) => Buffer.from(field, "hex").toString());
  console.log(Buffer.from(answer(...fields)).toString("hex"));
}
