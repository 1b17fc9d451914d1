export default {
  reactStrictMode: true,
  // This app stands alone, although it lies inside another package.
  outputFileTracingRoot: import.meta.dirname,
};
