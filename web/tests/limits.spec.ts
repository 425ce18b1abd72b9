// Work that does not end, or fails, leaves a page that works.

import { expect } from "@playwright/test";
import { test, type Site } from "./site";

/** 41 pigeons in 40 holes, which clause learning needs exponential time for. */
function pigeons(): string {
  const holes = Array.from({ length: 40 }, (_, hole) => hole);
  const birds = [...holes, holes.length];
  const sits = (bird: number, hole: number) => `p${bird}_${hole}`;
  const lines = birds.flatMap((bird) => [
    holes.map((hole) => `(declare-const ${sits(bird, hole)} Bool)`).join(""),
    `(assert (or ${holes.map((hole) => sits(bird, hole)).join(" ")}))`,
    ...birds
      .slice(0, bird)
      .map((other) =>
        holes
          .map((hole) => `(assert (not (and ${sits(bird, hole)} ${sits(other, hole)})))`)
          .join(""),
      ),
  ]);
  return `${lines.join("\n")}\n(check-sat)`;
}

async function expectToWork(site: Site) {
  await site.choose("Example", "Even numerals have even values");
  await expect(site.answers).toHaveText(["unsat"]);
  await expect(site.page.getByRole("alert")).toHaveCount(0);
}

async function start(site: Site, limit: string, script: string) {
  await site.open("SMT-LIB");
  await site.choose("Time limit", limit);
  const file = { name: "hard.smt2", mimeType: "text/plain", buffer: Buffer.from(script) };
  await site.page.locator("[type=file]").setInputFiles(file);
}

test("a query that does not end can be stopped, and earlier answers stay", async ({ site }) => {
  await start(site, "10 min", `(check-sat)(echo "begun")\n${pigeons()}`);
  await expect(site.group("Output")).toContainText("begun");
  await site.button("Stop").click();
  await expect(site.result).toContainText("Stopped");
  await expect(site.answers).toHaveText(["sat"]);
  await expect.poll(() => site.page.workers().length).toBe(0);

  await site.page.keyboard.press("Control+Enter");
  await expect(site.button("Stop")).toBeVisible();
  await site.page.keyboard.press("Escape");
  await expect(site.result).toContainText("Stopped");
  await expectToWork(site);
});

test("an edit replaces a query that does not end", async ({ site }) => {
  await start(site, "10 min", `(echo "begun")${pigeons()}`);
  await expect(site.group("Output")).toContainText("begun");
  await expectToWork(site);
});

test("the time limit gives unknown, and the script goes on", async ({ site }) => {
  await start(site, "1 s", `(push)${pigeons()}(pop)(assert false)(check-sat)`);
  await expect(site.answers).toHaveText(["unknown", "unsat"]);
  await expect(site.result).toContainText("The time limit passed");
});

test("a script cannot lift the time limit", async ({ site }) => {
  await start(site, "1 s", `(set-option :timeout 0)${pigeons()}`);
  await expect(site.page.getByRole("alert")).toHaveText("Stopped at the time limit of 1 s.");
  await expectToWork(site);
});

test("the memory limit ends one step, and the others have their answers", async ({ site }) => {
  await site.open("Compare");
  await site.choose("Time limit", "10 min");
  await site.choose("Memory limit", "64 MB");
  await site.page.getByRole("radio", { name: "A", exact: true }).check();
  await site.compare("[ab]{0,40}a[ab]{40}", "a*");
  await expect(site.verdict).toHaveText("A and B overlap");
  await site.settled();
  await expect(site.group("Examples")).toContainText("The memory limit was reached");
  await expect(site.word("Examples")).toHaveCount(10);
});

test("a script cannot lift the memory limit", async ({ site }) => {
  await site.open("SMT-LIB");
  await site.choose("Memory limit", "64 MB");
  const long = "(declare-const x String)(assert (= (str.len x) 250000000))(check-sat)";
  await site.enter("Script", long);
  await expect(site.result).toContainText("The memory limit was reached");
  await expect(site.answers).toHaveText(["sat"]);
  await site.enter("Script", `(set-option :memory_max_size 0)${long}`);
  await expect(site.page.getByRole("alert")).toHaveText("The engine ran out of memory.");
  await expectToWork(site);
});

const nested = (depth: number) =>
  `(declare-const x Int)(assert (= x ${"(abs\n".repeat(depth)}7${")".repeat(depth)}))(check-sat)`;

test("a term may be nested deeper than one stack allows", async ({ site }) => {
  await start(site, "1 min", nested(20_000));
  await expect(site.result.getByRole("definition")).toHaveText("7");
});

test("the page lives on after the engine overflows its stack", async ({ site }) => {
  await start(site, "1 min", nested(200_000));
  await expect(site.page.getByRole("alert")).toContainText("nested too deeply");
  await expectToWork(site);
});

test("a browser that cannot switch stacks goes as deep as one allows", async ({ site }) => {
  await site.page.route("**/worker-*.js", async (route) => {
    const response = await route.fetch();
    await route.fulfill({
      response,
      body: `delete WebAssembly.promising;${await response.text()}`,
    });
  });
  await start(site, "1 min", nested(300));
  await expect(site.result.getByRole("definition")).toHaveText("7");
  await site.load("deep.smt2", Buffer.from(nested(20_000)));
  await expect(site.page.getByRole("alert")).toContainText("nested too deeply");
});

test("an engine that could not be fetched is fetched again", async ({ site }) => {
  await site.page.route("**/*.wasm", (route) => route.fulfill({ status: 503 }));
  await site.open("SMT-LIB");
  await expect(site.page.getByRole("alert")).toContainText("could not be loaded");
  await site.page.unrouteAll();
  await expectToWork(site);
});

test("thousands of queries are listed a page at a time", async ({ site }) => {
  await start(site, "10 s", "(check-sat)\n".repeat(5000));
  await expect(site.button("Show more (4,980 left)")).toBeVisible();
  await expect(site.answers).toHaveCount(20);
  await site.button("Show more (4,980 left)").click();
  await expect(site.answers).toHaveCount(100);
});
