// Measures the built page: its size, and the time from navigation to the first answer.

import { readFileSync, readdirSync } from "node:fs";
import { join } from "node:path";
import { brotliCompressSync, deflateSync, gzipSync } from "node:zlib";
import { chromium } from "@playwright/test";
import { preview } from "vite";
import config from "./playwright.config";

const RUNS = 7;
/** A new browser is busy with itself for a while, which is no part of loading a page. */
const BROWSER_START = 2000;
const ASSETS = join(import.meta.dirname, "dist/assets");

/** Runs in the page before its scripts, and marks the first frame after `selector` has a match. */
function watch(selector: string) {
  const observer = new MutationObserver(() => {
    if (!document.querySelector(selector)) return;
    observer.disconnect();
    requestAnimationFrame(() => setTimeout(() => performance.mark("answer")));
  });
  observer.observe(document, { subtree: true, childList: true, attributes: true });
}

/** In a new browser, so that neither the download nor the compiled engine is cached. */
async function timeToAnswer(address: string, selector: string): Promise<number> {
  const browser = await chromium.launch(config.use?.launchOptions);
  try {
    const page = await browser.newPage();
    await page.addInitScript(watch, selector);
    await page.waitForTimeout(BROWSER_START);
    await page.goto(address);
    const time = await page.waitForFunction(
      () => performance.getEntriesByName("answer")[0]?.startTime,
      undefined,
      { polling: 200 },
    );
    return Number(await time.jsonValue());
  } finally {
    await browser.close();
  }
}

console.log("| part | kB | gzip | Brotli |\n|---|---:|---:|---:|");
for (const [part, ending] of [
  ["engine", /\.wasm$/],
  ["scripts and styles", /\.(js|css)$/],
] as const) {
  const names = readdirSync(ASSETS).filter((name) => ending.test(name));
  const bytes = Buffer.concat(names.map((name) => readFileSync(join(ASSETS, name))));
  const sizes = [bytes, gzipSync(bytes), brotliCompressSync(bytes)];
  console.log(`| ${part} | ${sizes.map(({ length }) => Math.round(length / 1000)).join(" | ")} |`);
}

const server = await preview({ preview: { host: "127.0.0.1" } });
try {
  console.log(`\n| first answer, ${RUNS} runs | median ms | worst ms |\n|---|---:|---:|`);
  for (const [view, selector] of [
    ["compare", ".diagram:not(.undecided)"],
    ["script", ".badge.sat"],
  ] as const) {
    const fragment = deflateSync(JSON.stringify({ view })).toString("base64url");
    const address = new URL(`#${fragment}`, server.resolvedUrls?.local[0]).href;
    const times: number[] = [];
    while (times.length < RUNS) times.push(Math.round(await timeToAnswer(address, selector)));
    times.sort((a, b) => a - b);
    console.log(`| ${view} | ${String(times[RUNS >> 1])} | ${Math.max(...times)} |`);
  }
} finally {
  await server.close();
}
