import { defineConfig } from 'vitest/config';

const suite = (name, options) => ({
  extends: true,
  test: { name, include: [`test/${name}/**/*.test.ts`], ...options },
});

export default defineConfig({
  test: {
    projects: [
      suite('unit'),
      suite('integration'),
      suite('stress', { testTimeout: 180_000 }),
      suite('package', { testTimeout: 300_000, hookTimeout: 600_000 }),
    ],
    tags: [
      { name: 'runtime', description: "Depends on V8's or Node's behaviour, so it runs on every version." },
    ],
    // Tests load the built package as Node would, without Vite's transform.
    server: { deps: { external: [/\/dist\//] } },
    setupFiles: ['test/support/setup.mjs'],
    testTimeout: 60_000,
    hookTimeout: 120_000,
    maxWorkers: 2,
  },
});
