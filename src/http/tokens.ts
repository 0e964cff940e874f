// Strings, so that the ESM and CommonJS builds mean the same providers.
export const OPTIONS = 'nestjs-datatables:options';
export const DISPATCHER = 'nestjs-datatables:dispatcher';

/** Marks the controller of the shared addresses. */
export const SHARED_CONTROLLER = 'nestjs-datatables:shared-controller';
