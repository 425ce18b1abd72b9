// The three views about regexes.

import { readFileSync } from "node:fs";
import { expect } from "@playwright/test";
import { test } from "./site";

const r = String.raw;

test("the page opens on the paper's sanitiser", async ({ site }) => {
  await site.page.goto("");
  await expect(site.verdict).toHaveText("A and B overlap");
  await expect(site.word("Both match")).toHaveText("<script");
  await site.choose("Example", "The same sanitiser with its hyphen escaped");
  await expect(site.verdict).toHaveText("A and B are disjoint");
});

test("each relation is named, with a string for each part that has one", async ({ site }) => {
  await site.open("Compare");
  for (const [a, b, title, words] of [
    ["a|b", "b|c", "A and B overlap", ["a", "b", "c"]],
    ["(ab)*a", "a(ba)*", "A and B are equivalent", ["a"]],
    ["a+", "a*", "A is a subset of B", ["a", "the empty string"]],
    ["x{2,3}", "xx", "B is a subset of A", ["xxx", "xx"]],
    ["a", "b", "A and B are disjoint", ["a", "b"]],
    ["a^b", "b", "A matches nothing", ["b"]],
    ["a", "a^b", "B matches nothing", ["a"]],
    ["(?!)", "a^b", "Neither matches anything", []],
  ] as const) {
    await site.compare(a, b);
    await expect(site.result.locator(".word")).toHaveText([...words]);
    await expect(site.verdict).toHaveText(title);
  }
});

test("dialect, flags and searching change the answer", async ({ site }) => {
  await site.open("Compare");
  await site.compare("^a$", "^A$");
  await site.field("Flags of A").fill("i");
  await expect(site.verdict).toHaveText("B is a subset of A");
  await site.field("Flags of B").fill("i");
  await site.choose("Dialect of B", "JavaScript");
  await expect(site.verdict).toHaveText("A and B are equivalent");
  await site.page.getByLabel("Match anywhere").check();
  await expect(site.word("Only A matches")).toHaveText(r`a\n`);
});

test("a fault is marked in its place, and a likely mistake is pointed out", async ({ site }) => {
  await site.open("Compare");
  await site.compare(r`😀(a+)\1`, "/^b$/i");
  await expect(site.page.locator(".field.a .cm-lintRange-error")).toHaveText(r`\1`);
  await expect(site.page.locator(".field.a .error")).toContainText("back-reference");
  await expect(site.page.locator(".field.b .warning").first()).toContainText("This pattern");
  await expect(site.verdict).toHaveText("No answer");
  await site.compare("a", "a");
  await site.field("Flags of B").fill("q");
  await expect(site.page.locator(".field .note")).toHaveText([/^unknown flag/]);
});

test("a witness that holds HTML stays text", async ({ site }) => {
  const html = `<img src=x onerror="alert(1)"><script>alert(2)</script>`;
  const pattern = html.replace(/[()]/g, r`\$&`);
  await site.open("Compare");
  await site.compare(pattern, ".*");
  await expect(site.word("Both match")).toHaveText(html);
  await expect(site.word("Examples")).toHaveText([html]);
  await site.group("Both match").getByRole("button").click();
  expect(await site.clipboard()).toBe(html);
  await expect(site.group("As one pattern").locator("code")).toContainText("<script>");

  await site.button("Sanitiser").click();
  await site.enter("Replacement", html);
  await site.enter("The output must not contain", pattern);
  await expect(site.word("Output")).toHaveText(html);

  await site.button("Rules").click();
  await site.enter("Rules", pattern);
  await expect(site.result.locator(".word")).toHaveText([html]);

  await site.button("SMT-LIB").click();
  const literal = `"${html.replaceAll('"', r`\u{22}`)}"`;
  await site.enter(
    "Script",
    `(declare-const |<b>| String)(assert (= |<b>| ${literal}))(check-sat)(assert |<hr>|)`,
  );
  await expect(site.result.getByRole("term")).toHaveText("<b>");
  await expect(site.result.getByRole("definition")).toHaveText(literal);
  await expect(site.result.locator(".error")).toContainText("<hr>");
  await expect(site.page.locator("main :is(script, hr, b, img[src=x])")).toHaveCount(0);
});

test("the drawing's labels stay text, on the page and when saved", async ({ site }) => {
  await site.open("Compare");
  await site.compare(r`<&"\x01[<b>]`, "(?s).*");
  await expect(site.page.getByAltText("The minimal automaton, with 6 states")).toBeVisible();
  const svg = readFileSync(await site.download("Save SVG"), "utf8");
  const labels = await site.page.evaluate((svg) => {
    const drawing = new DOMParser().parseFromString(svg, "image/svg+xml");
    const others = drawing.querySelectorAll(":not(svg, g, circle, path)");
    return Array.from(others, ({ tagName, textContent }) => `${tagName} ${textContent}`);
  }, svg);
  expect(labels.filter((label) => !/^text \d$/.test(label))).toEqual([
    "text <",
    "text &",
    'text "',
    expect.stringMatching(/^text \\x.*1/),
    expect.stringMatching(/^text \[[<>b]{3}\]$/),
  ]);
});

test("invisible characters are shown, and copied as they are", async ({ site }) => {
  await site.open("Compare");
  await site.compare("a\u200b\\t\\x{202e}\\0", "(?s).*");
  await expect(site.field("Pattern A").locator(".invisible")).toHaveText(["U+200B"]);
  await expect(site.word("Both match")).toHaveText(r`aU+200B\tU+202EU+0000`);
  await site.compare("a\u200b\\t", "(?s).*");
  await expect(site.word("Both match")).toHaveText(r`aU+200B\t`);
  await site.group("Both match").getByRole("button").click();
  expect(await site.clipboard()).toBe("a\u200b\t");
});

test("a long witness is cut, and says by how much", async ({ site }) => {
  await site.open("Compare");
  await site.compare("a{20000}", "a*");
  await expect(site.word("Both match")).toHaveText(`${"a".repeat(300)} … 19,700 more characters`);
});

test("a closer look gives examples, a pattern for another dialect, and the automaton", async ({
  site,
}) => {
  await site.open("Compare");
  await site.compare("(?!ab)[ab]{2}", "b.");
  await site.page.getByRole("radio", { name: "A", exact: true }).check();
  await site.choose("Dialect to write", "JavaScript");
  await expect(site.word("Examples")).toHaveText(["aa", "ba", "bb"]);
  await site.settled();
  await expect(site.group("Examples").getByRole("heading")).toHaveText("Examples of 3");

  const printed = await site.group("As one pattern").locator("code").innerText();
  expect(printed).not.toContain("(?!");
  const whole = new RegExp(`^(?:${printed})$`, "u");
  expect(["a", "aa", "ab", "ba", "bb", "bbb"].filter((word) => whole.test(word))).toEqual([
    "aa",
    "ba",
    "bb",
  ]);

  const drawing = site.page.getByAltText("The minimal automaton, with 4 states");
  await expect
    .poll(() => drawing.evaluate((image: HTMLImageElement) => image.naturalWidth))
    .toBeGreaterThan(0);
  expect(readFileSync(await site.download("Save SVG"), "utf8")).toContain("</svg>");

  await site.page.getByRole("radio", { name: "Only A" }).check();
  await expect(site.word("Examples")).toHaveText(["aa"]);
});

test("a wide drawing scrolls, or is shown whole", async ({ site }) => {
  await site.open("Compare");
  await site.compare("a", "a");
  await expect(site.page.getByAltText("with 2 states")).toBeVisible();
  await expect(site.button("Show all")).toHaveCount(0);
  await site.compare("a{60}", "a*");
  const hidden = () => site.group("Drawing").evaluate((box) => box.scrollWidth - box.clientWidth);
  await expect.poll(hidden).toBeGreaterThan(0);
  await site.button("Show all").click();
  await expect.poll(hidden).toBe(0);
});

test("a sanitiser leaks until it is mended", async ({ site }) => {
  await site.open("Sanitiser");
  await expect(site.word("Output")).toHaveText("<script>");
  await site.choose("Example", "Removing ../ from a path");
  await expect(site.word("Output")).toHaveText("../");
  expect((await site.word("Input").innerText()).replaceAll("../", "")).toBe("../");
  await site.enter("Replacement", "\u00a0");
  await expect(site.field("Replacement")).toHaveText("U+00A0");
  await expect(site.verdict).toHaveText("Nothing gets through");
  await site.enter("The output must not contain", "a)");
  await expect(site.page.locator(".field.forbid .cm-lintRange-error")).toHaveText(")");
});

test("a pasted list shows its dead rules, and what hides them", async ({ site }) => {
  await site.open("Rules");
  await site.field("Rules").press("ControlOrMeta+a");
  await site.page.evaluate(() =>
    navigator.clipboard.writeText("a+\r\nb\r\n\r\naa|b\r\nc\r\n(\r\n"),
  );
  await site.page.keyboard.press("ControlOrMeta+v");
  await expect(site.answers).toHaveText(["dead", "unknown", "live", "live", "live"]);
  await expect(site.verdict).toHaveText("1 rule can never fire");
  await expect(site.result).toContainText("Hidden by lines 1 and 2 together.");
  await expect(site.result.locator(".word")).toHaveText(["a", "b", "c"]);
  await expect(site.page.locator(".cm-lintRange-error")).toHaveText("aa|b");
});

test("the first rules that look like pasted literals get a warning", async ({ site }) => {
  await site.open("Rules");
  await site.enter("Rules", "a\n/^b$/i\n/^c$/\n/d+/g\n/e*/m");
  await expect(site.page.locator(".note.warning")).toHaveText([
    /^Line 2 looks like/,
    /^Line 3 looks like/,
    /^Line 4 looks like/,
  ]);
});

test("a rule may have to match all of a string, its start, or any part", async ({ site }) => {
  await site.open("Rules");
  await site.enter("Rules", "if\niffy\nelif");
  for (const [name, title] of [
    ["Anywhere", "2 rules can never fire"],
    ["Its start", "1 rule can never fire"],
    ["All of a string", "Every rule can fire"],
  ] as const) {
    await site.page.getByRole("radio", { name }).check();
    await expect(site.verdict).toHaveText(title);
  }
});

test("each example gives what it is there to show", async ({ site }) => {
  const [through, one, two] = [
    "Something gets through",
    "1 rule can never fire",
    "2 rules can never fire",
  ];
  for (const [view, titles] of Object.entries({
    Compare: ["overlap", "disjoint", "B is a subset of A", "equivalent", "A is a subset of B"],
    Sanitiser: [through, "Nothing gets through", through, through],
    Rules: [two, two, one],
  })) {
    await site.open(view);
    const picker = site.page.getByRole("combobox", { name: "Example" });
    await expect(picker.getByRole("option", { disabled: false })).toHaveCount(titles.length);
    for (const [index, title] of titles.entries()) {
      await picker.selectOption(String(index));
      await site.settled();
      await expect(site.verdict).toContainText(title);
      await expect(site.page.locator(".note")).toHaveCount(0);
    }
  }
});
