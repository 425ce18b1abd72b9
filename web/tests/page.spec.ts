// Links, the keyboard, small screens, both colour schemes, and the size of the download.

import { readFileSync, readdirSync } from "node:fs";
import { join } from "node:path";
import { deflateSync, gzipSync } from "node:zlib";
import { AxeBuilder } from "@axe-core/playwright";
import { expect } from "@playwright/test";
import { ROOT, Site, test } from "./site";

const VIEWS = ["Compare", "Sanitiser", "Rules", "SMT-LIB"];

test("a link holds the state of every view", async ({ site, context }) => {
  await site.open("SMT-LIB");
  await site.enter("Script", "(assert false) ; #&%😀\n(check-sat)");
  await site.button("Compare").click();
  await site.compare("é#&%😀<b>", "É.*");
  await site.choose("Dialect of B", "Python");
  await site.field("Flags of B").fill("i");
  await site.choose("Time limit", "1 min");
  await site.button("Copy link").click();
  await expect(site.button("Copied")).toBeVisible();
  const link = await site.clipboard();
  await expect(site.page).toHaveURL(link);

  const friend = new Site(await context.newPage());
  await friend.page.goto(link);
  await expect(friend.verdict).toHaveText("A is a subset of B");
  await expect(friend.word("Both match")).toHaveText("é#&%😀<b>");
  await expect(friend.page.getByLabel("Dialect of B")).toHaveValue("python");
  await expect(friend.page.getByLabel("Time limit")).toHaveValue("60");
  await friend.button("SMT-LIB").click();
  await expect(friend.answers).toHaveText(["unsat"]);
});

test("a bad link is named as such", async ({ site }) => {
  const packed = (json: string) => deflateSync(json).toString("base64url");
  for (const [fragment, cause] of [
    [packed('{"view":"rules"}').slice(0, -4), "cut short"],
    [packed('{"view":"constructor"}'), "its view is not valid"],
    ["%%%", "damaged"],
    [packed('{"compare":{"a":{"text":7}}}'), "its text is not valid"],
    [packed(" ".repeat(40 << 20)), "holds too much"],
  ] as const) {
    await site.page.goto(`#${fragment}`);
    await expect(site.page.getByRole("alert")).toContainText(cause);
    await expect(site.verdict).toHaveText("A and B overlap");
  }
});

test("every control can be reached and left with Tab", async ({ site }) => {
  for (const view of VIEWS) {
    await site.open(view);
    const controls =
      "button, select, a, [type=text], [type=checkbox], :checked[type=radio], [tabindex='0']";
    const all = await site.page.locator(controls).all();
    await all[0]?.focus();
    for (const control of all) {
      await expect(control).toBeFocused();
      await site.page.keyboard.press("Tab");
    }
  }
});

test("a comparison can be made with the keyboard alone", async ({ site }) => {
  const { keyboard } = site.page;
  await site.page.goto("");
  await site.settled();
  for (const [tabs, text] of [
    [9, "(a|b)+"],
    [3, "[ab]+"],
  ] as const) {
    for (let count = 0; count < tabs; count++) await keyboard.press("Tab");
    await keyboard.press("ControlOrMeta+a");
    await keyboard.type(`${text}\n`);
  }
  await expect(site.verdict).toHaveText("A and B are equivalent");
});

for (const [colorScheme, width] of [
  ["light", 1280],
  ["dark", 340],
] as const) {
  test(`each view is accessible and fits: ${colorScheme}, ${width} pixels`, async ({ site }) => {
    await site.page.emulateMedia({ colorScheme });
    await site.page.setViewportSize({ width, height: 800 });
    for (const view of VIEWS) {
      await site.open(view);
      expect((await new AxeBuilder({ page: site.page }).analyze()).violations, view).toEqual([]);
      expect(
        await site.page.evaluate(() => document.documentElement.scrollWidth),
      ).toBeLessThanOrEqual(width);
    }
  });
}

test("the engine is at most 2 MB compressed", () => {
  const assets = join(ROOT, "web/dist/assets");
  const engines = readdirSync(assets).filter((name) => name.endsWith(".wasm"));
  expect(engines).toHaveLength(1);
  expect(gzipSync(readFileSync(join(assets, ...engines))).length).toBeLessThanOrEqual(2_000_000);
});
