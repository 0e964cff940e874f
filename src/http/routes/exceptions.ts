import { STATUS_CODES } from 'node:http';
import {
  BadRequestException,
  ConflictException,
  ForbiddenException,
  HttpException,
  NotFoundException,
  UnprocessableEntityException,
} from '@nestjs/common';
import { type FieldErrors, readable, RequestError } from '../../support/errors.js';
import { log } from '../../support/log.js';
import type { ErrorResponse } from '../../wire/list.js';
import { type Asker, translatorFor } from './translation.js';

const EXCEPTIONS: Record<number, new (body: object) => HttpException> = {
  400: BadRequestException,
  403: ForbiddenException,
  404: NotFoundException,
  409: ConflictException,
  422: UnprocessableEntityException,
};

function readableErrors(errors: FieldErrors): FieldErrors {
  return Object.fromEntries(Object.entries(errors).map(([key, messages]) => [key, messages.map(readable)]));
}

/** Throws Nest's own exception classes, so that the app's filters catch what they expect. */
export async function withHttpErrors<Result>(work: () => Promise<Result>, asker?: Asker): Promise<Result> {
  try {
    return await work();
  } catch (error) {
    if (!(error instanceof RequestError)) throw error;
    const { status, hint, details } = error;
    const { message, errors } = (asker && (await translatorFor(asker)))?.refusal(error) ?? error;
    if (hint) log.warn(hint);
    const body: ErrorResponse = {
      statusCode: status,
      error: STATUS_CODES[status] ?? 'Client Closed Request',
      // A 422 has a line for each field.
      message: errors ? message.split('\n').map(readable).join('\n') : readable(message),
      ...(errors && { errors: readableErrors(errors) }),
      ...details,
    };
    const Exception = EXCEPTIONS[status];
    throw Exception ? new Exception(body) : new HttpException(body, status);
  }
}
