import { defineConfig } from "@playwright/test";

const PORT = process.env.PORT ?? "4179";

export default defineConfig({
  testDir: "tests",
  forbidOnly: true,
  reporter: "list",
  // These only keep a hang from blocking the run.
  timeout: 180_000,
  expect: { timeout: 60_000 },
  use: {
    baseURL: `http://127.0.0.1:${PORT}/`,
    launchOptions: {
      executablePath: process.env.CHROMIUM,
      args: ["--disable-quic", "--disable-gpu"],
    },
    permissions: ["clipboard-read", "clipboard-write"],
  },
  webServer: {
    command: `vite preview --host 127.0.0.1 --port ${PORT} --strictPort`,
    url: `http://127.0.0.1:${PORT}/`,
  },
});
