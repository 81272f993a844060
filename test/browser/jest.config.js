import { base } from '../../jest.config.js';

// One browser at a time: several would only wait for each other.
export default { ...base, maxWorkers: 1, testMatch: ['<rootDir>/*.test.ts'] };
