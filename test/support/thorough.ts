/** `npm test` runs a behaviour on one set-up. With TEST_THOROUGH, it runs on every engine, HTTP adapter and host app. */
export const thorough = Boolean(process.env.TEST_THOROUGH);
