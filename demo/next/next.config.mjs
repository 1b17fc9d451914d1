export default {
  reactStrictMode: true,
  allowedDevOrigins: ['127.0.0.1'],
  // This app stands alone, although it lies inside another package.
  outputFileTracingRoot: import.meta.dirname,
};
