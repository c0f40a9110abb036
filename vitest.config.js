import { defineConfig } from 'vitest/config';

const limits = { testTimeout: 90_000, hookTimeout: 90_000, expect: { poll: { timeout: 30_000 } } };

export default defineConfig({
  test: {
    // Most tests wait for real processes, so more workers than cores pay off.
    maxWorkers: 3,
    projects: [
      { test: { ...limits, name: 'main', include: ['test/**/*.test.ts'], exclude: ['test/extended/**'] } },
      { test: { ...limits, name: 'extended', maxConcurrency: 2, include: ['test/extended/**/*.test.ts'] } },
    ],
  },
});
