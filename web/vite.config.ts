import { defineConfig } from "vite";

export default defineConfig({
  // The page works from any folder of any host.
  base: "./",
  build: { chunkSizeWarningLimit: 600, license: { fileName: "licenses.txt" } },
  server: { fs: { allow: [".", "../examples"] } },
});
