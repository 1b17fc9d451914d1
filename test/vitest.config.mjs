import { defineConfig } from 'vitest/config';

const slow = { testTimeout: 60_000, hookTimeout: 300_000 };
const withChromium = { ...slow, globalSetup: 'test/support/find-chromium.js' };

const project = (name, options) => ({ test: { name, include: [`test/${name}/**/*.test.js`], ...options } });

export default defineConfig({
  test: {
    root: `${import.meta.dirname}/..`,
    // Browsers and Next.js builds are heavy, and a starved page would make honest timeouts fail.
    maxWorkers: 2,
    projects: [
      project('unit', { environment: 'happy-dom', testTimeout: 60_000 }),
      project('browser', withChromium),
      project('package', { ...withChromium, testTimeout: 300_000 }),
      project('next', withChromium),
    ],
  },
});
