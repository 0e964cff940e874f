/** `npm test` runs these only when they are named. `npm run test:matrix` always does. */
export const SLOW_SUITES = [
  'test/properties/',
  'test/platforms/',
  'test/project/types',
  'test/speed/pool',
  'test/tenants/matrix',
  'test/writes/server-time-zone',
  'test/host/(page|react)',
  'test/generator/',
  'test/import/libreoffice',
  'test/languages/page',
  'test/browser/(counting|embedding|filters|groups|help-desk|importing|keyboard)',
  'test/browser/(lines|menu|reacting-fields|related|shop|working-through)',
  'test/browser/(charts|long-actions|questions)',
  'test/tenants/routes',
  'test/browser/(panel|reading|trash|two-instances|views|wide)',
];
