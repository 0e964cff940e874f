import { SLOW_SUITES } from './scripts/slow-suites.js';

const namesSuites = process.argv.slice(2).some((argument) => !argument.startsWith('-'));

const OTHER_TYPEORMS = { 0.3: 'typeorm-0.3', newest: '<rootDir>/test/platforms/node_modules/typeorm' };
const otherTypeorm = OTHER_TYPEORMS[process.env.TEST_TYPEORM];

export default {
  testEnvironment: 'node',
  roots: ['<rootDir>/test'],
  testMatch: ['**/*.test.ts'],
  // These apps are installed and tested elsewhere, by `npm run test:package`.
  modulePathIgnorePatterns: ['<rootDir>/test/package/'],
  testPathIgnorePatterns: ['/node_modules/', ...(namesSuites || process.env.TEST_THOROUGH ? [] : SLOW_SUITES)],
  testTimeout: 120_000,
  maxWorkers: 2,
  // On a busy machine, a worker with nothing left open still takes longer to exit than the default half second.
  workerGracefulExitTimeout: 10_000,
  workerIdleMemoryLimit: '1500MB',
  globalSetup: '<rootDir>/test/support/find-services.js',
  globalTeardown: '<rootDir>/test/support/report-services.js',
  extensionsToTreatAsEsm: ['.ts'],
  transform: { '^.+\\.ts$': ['ts-jest', { useESM: true, tsconfig: 'test/tsconfig.json' }] },
  moduleNameMapper: {
    ...(otherTypeorm && { '^typeorm(/.*)?$': `${otherTypeorm}$1` }),
    // Fastify's packages require newer copies of these two that are ESM only, which jest cannot load from CommonJS.
    '^path-to-regexp$': '<rootDir>/node_modules/path-to-regexp/dist/index.js',
    '^cookie$': '<rootDir>/node_modules/cookie',
    '^nestjs-datatables$': '<rootDir>/src/index.ts',
    '^(\\.{1,2}/.*)\\.js$': '$1',
  },
};
