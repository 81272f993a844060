/** Settings that every suite shares. Packages reach each other through their built `exports`. */
export const base = {
  testEnvironment: 'node',
  extensionsToTreatAsEsm: ['.ts'],
  transform: { '\\.ts$': ['@swc/jest', { jsc: { target: 'es2022' } }] },
  testTimeout: 60_000,
  // By default Jest leaves a core idle, which on two cores is half.
  maxWorkers: '100%',
};

/** `npm test`: everything that needs no service and no outside data, but for the files of `npm run test:long`. */
export default {
  ...base,
  testEnvironment: '<rootDir>/test/support/jest-environment.js',
  globalSetup: '<rootDir>/test/support/jest-setup.js',
  testMatch: ['<rootDir>/{packages,apps}/*/test/**/*.test.ts', '<rootDir>/{test,bench/test}/*.test.ts'],
  testPathIgnorePatterns: ['\\.long\\.test\\.ts$'],
};
