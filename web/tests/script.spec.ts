// The SMT-LIB view.

import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect } from "@playwright/test";
import { ROOT, command, test } from "./site";

test.beforeEach(({ site }) => site.open("SMT-LIB"));

test("sat comes with its model and its theory", async ({ site }) => {
  await expect(site.answers).toHaveText(["sat"]);
  await expect(site.result.getByRole("term")).toHaveText("input");
  await expect(site.result.getByRole("definition")).toHaveText('"<script"');
  await expect(site.result).toContainText("Theory As: PSPACE-complete (Theorem 1)");
  await expect(site.field("Script").locator(".token-keyword").last()).toHaveText("get-model");
});

test("a model may hold functions and other sorts", async ({ site }) => {
  await site.enter(
    "Script",
    `(declare-fun f (String) Int) (declare-const v (_ BitVec 8))
    (assert (and (= (f "a") 7) (= v #x2a))) (check-sat)`,
  );
  await expect(site.result.getByRole("definition")).toHaveText([/7/, "#x2a"]);
});

test("unsat comes with a certificate that the command accepts", async ({ site }) => {
  await site.choose("Example", "Records in a buffer: two queries");
  await expect(site.answers).toHaveText(["sat", "unsat"]);
  await expect(site.result).toContainText("The checker accepted the certificate");
  const { stdout } = command(join(ROOT, "examples/records.smt2"));
  await expect(site.group("Output")).toHaveText(stdout);
  const [script, certificate] = [
    await site.download("Save"),
    await site.download("Save certificate"),
  ];
  expect(command("verify", script, certificate).stdout).toBe("query 2: refuted\n");
});

test("an unsat without a certificate says so", async ({ site }) => {
  await site.enter("Script", "(declare-const v (_ BitVec 8)) (assert (bvult v v)) (check-sat)");
  await expect(site.answers).toHaveText(["unsat"]);
  await expect(site.result).toContainText("Not certified.");
  await expect(site.button("Save certificate")).toHaveCount(0);
});

test("an error is marked in its place, and the script goes on", async ({ site }) => {
  await site.enter("Script", '(declare-const x String)\n(assert (= "😀" typo))\n(check-sat)');
  await expect(site.page.locator(".cm-lintRange-error")).toHaveText("typo");
  await expect(site.answers).toHaveText(["sat"]);
  await expect(site.group("Output")).toContainText("this sat leaves out 1 invalid assertion");
  await site.result.getByRole("button", { name: "Line 2, column 16" }).click();
  await site.page.keyboard.type("x");
  await expect(site.result.getByRole("definition")).toHaveText(String.raw`"\u{1f600}"`);
  await expect(site.page.locator(".cm-lintRange-error")).toHaveCount(0);
});

test("a file reads the same in every encoding and with any line ends", async ({ site }) => {
  const text = (name: string) =>
    `; é\r\n(declare-const ${name} String)\r\n(assert (= ${name} "é"))(check-sat)`;
  const utf32 = (text: string) =>
    Buffer.from(Uint32Array.from(text, (c) => c.charCodeAt(0)).buffer);
  const encodings: Record<string, (text: string) => Buffer> = {
    marked: (text) => Buffer.from(`\ufeff${text}`),
    latin: (text) => Buffer.from(text, "latin1"),
    returns: (text) => Buffer.from(text.replaceAll("\n", "")),
    little: (text) => Buffer.from(`\ufeff${text}`, "utf16le"),
    big: (text) => Buffer.from(text, "utf16le").swap16(),
    wide: (text) => utf32(`\ufeff${text}`),
    wideBig: (text) => utf32(text).swap32(),
  };
  for (const [name, encode] of Object.entries(encodings)) {
    await site.load("query.smt2", encode(text(name)));
    await expect(site.result.getByRole("definition")).toHaveText(String.raw`"\u{e9}"`);
    expect(readFileSync(await site.download("Save"), "utf8")).toBe(text(name).replaceAll("\r", ""));
  }
});
