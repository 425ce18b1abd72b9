// The page as its user meets it. Every test fails on an uncaught error, a dialog, or a request to
// another origin.

import { spawnSync } from "node:child_process";
import { resolve } from "node:path";
import { test as base, expect, type Page } from "@playwright/test";

export const ROOT = resolve(import.meta.dirname, "../..");

/** Runs the sigmastar command. */
export function command(...args: string[]) {
  const program = process.env.SIGMASTAR ?? resolve(ROOT, "target/debug/sigmastar");
  const run = spawnSync(program, args, { encoding: "utf8", maxBuffer: 1 << 28 });
  if (run.error) throw run.error;
  return run;
}

export class Site {
  constructor(readonly page: Page) {}

  get result() {
    return this.page.getByRole("region", { name: "Result" });
  }

  get verdict() {
    return this.result.getByRole("heading", { level: 2 });
  }

  get answers() {
    return this.result.locator(".badge");
  }

  field = (name: string) => this.page.getByRole("textbox", { name, exact: true });
  button = (name: string) => this.page.getByRole("button", { name, exact: true });
  group = (name: string) => this.page.getByRole("group", { name, exact: true });
  word = (group: string) => this.group(group).locator(".word");
  choose = (name: string, label: string) =>
    this.page.getByRole("combobox", { name, exact: true }).selectOption({ label });

  async open(view: string) {
    await this.page.goto("");
    await this.button(view).click();
    await this.settled();
  }

  async settled() {
    await expect(this.result).toBeVisible();
    await expect(this.page.locator("[aria-busy=true]")).toHaveCount(0);
  }

  /** Replaces a field's text, as pasting would. */
  async enter(name: string, text: string) {
    await this.field(name).press("ControlOrMeta+a");
    await this.page.keyboard.insertText(text);
  }

  async compare(a: string, b: string) {
    await this.enter("Pattern A", a);
    await this.enter("Pattern B", b);
  }

  /** Opens a file, and waits for the end of its run. */
  async load(name: string, buffer: Buffer) {
    // A short run is over before a poll could see that it began.
    const begun = await this.result.evaluateHandle((result) => ({
      promise: new Promise((resolve) => {
        new MutationObserver(resolve).observe(result, { attributeFilter: ["aria-busy"] });
      }),
    }));
    await this.page.locator("[type=file]").setInputFiles({ name, mimeType: "text/plain", buffer });
    await begun.evaluate(({ promise }) => promise.then(() => undefined));
    await this.page.waitForFunction(() => !document.querySelector("[aria-busy=true]"));
  }

  /** Presses a button, and gives the path of the file that it saves. */
  async download(button: string) {
    const saved = this.page.waitForEvent("download");
    await this.button(button).click();
    return (await saved).path();
  }

  clipboard = () => this.page.evaluate(() => navigator.clipboard.readText());
}

export const test = base.extend<{ site: Site }>({
  site: async ({ page, context, baseURL }, run) => {
    const faults: string[] = [];
    context.on("weberror", (error) => faults.push(error.error().message));
    context.on("dialog", (dialog) => {
      faults.push(`a dialog: ${dialog.message()}`);
      void dialog.dismiss();
    });
    context.on("console", (message) => {
      if (message.text().includes("Content Security Policy")) faults.push(message.text());
    });
    context.on("request", (request) => {
      const url = request.url();
      if (!url.startsWith(String(baseURL)) && !/^(data|blob):/.test(url)) faults.push(url);
    });
    await run(new Site(page));
    expect(faults).toEqual([]);
  },
});
