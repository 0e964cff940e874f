import { execFile } from 'node:child_process';
import { promisify } from 'node:util';

// A test cannot change the zone of its own process.
test.each(['Pacific/Auckland', 'America/Los_Angeles'])(
  'round trips hold on a server in %s',
  async (TZ) => {
    const jest = [
      '--experimental-vm-modules',
      'node_modules/jest/bin/jest.js',
      'test/writes/round-trip',
      'test/writes/transformers',
      '-i',
      '--json',
    ];
    const { stdout } = await promisify(execFile)(process.execPath, [...jest, '-t', 'with express|in any zone'], {
      env: { ...process.env, TZ },
    });
    const { numPassedTests, numFailedTests } = JSON.parse(stdout.slice(stdout.indexOf('{"')));
    expect(numPassedTests).toBeGreaterThan(0);
    expect(numFailedTests).toBe(0);
  },
  180_000,
);
