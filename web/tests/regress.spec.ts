// Each script of examples/ and of the regression tests gets the answers that the command gives.

import { readFileSync, readdirSync } from "node:fs";
import { join } from "node:path";
import { expect } from "@playwright/test";
import { ROOT, command, test } from "./site";

const REGRESS = "crates/sigmastar/tests/regress";
const folders = readdirSync(join(ROOT, REGRESS)).map((name) => join(REGRESS, name));
const answersIn = (output: string | null) => output?.match(/^(sat$|unsat$|unknown$|\(error .*)/gm);

for (const folder of ["examples", ...folders]) {
  test(folder, async ({ site }) => {
    test.slow();
    const files = readdirSync(join(ROOT, folder), { recursive: true, encoding: "utf8" });
    const scripts = files.filter((name) => name.endsWith(".smt2"));
    expect(scripts).not.toEqual([]);
    await site.open("SMT-LIB");
    await site.choose("Time limit", "1 min");
    await site.page.getByLabel("Check each unsat").uncheck();
    await site.enter("Script", "(exit)");
    await site.settled();
    for (const name of scripts) {
      const path = join(ROOT, folder, name);
      const expected = answersIn(command("--timeout=60", path).stdout);
      expect(expected, name).toBeTruthy();
      await site.load(name, readFileSync(path));
      const output = await site.group("Output").allTextContents();
      expect.soft(answersIn(output.join("")), name).toEqual(expected);
      expect.soft(await site.page.getByRole("alert").allTextContents(), name).toEqual([]);
    }
  });
}
