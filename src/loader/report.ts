export const report = (...parts: unknown[]): void => console.error('[nextmq]', ...parts);
