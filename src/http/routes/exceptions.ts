import { STATUS_CODES } from 'node:http';
import {
  BadRequestException,
  ConflictException,
  ForbiddenException,
  HttpException,
  NotFoundException,
  UnprocessableEntityException,
} from '@nestjs/common';
import { readable, RequestError } from '../../support/errors.js';
import { log } from '../../support/log.js';
import { phrase, phraseAround, phraseErrors, type Phrasebook } from '../../support/message.js';
import type { ErrorResponse, NamedRows } from '../../wire/list.js';
import { type Asker, languageFor, wantsNamedRows } from './translation.js';

const EXCEPTIONS: Record<number, new (body: object) => HttpException> = {
  400: BadRequestException,
  403: ForbiddenException,
  404: NotFoundException,
  409: ConflictException,
  422: UnprocessableEntityException,
};

function readableErrors(errors: Record<string, string[]>): Record<string, string[]> {
  return Object.fromEntries(Object.entries(errors).map(([key, messages]) => [key, messages.map(readable)]));
}

function namedRowsOf({ reason, namedRows: ids }: RequestError, language?: Phrasebook): NamedRows | undefined {
  if (!ids || typeof reason === 'string') return undefined;
  const [before = '', after = ''] = phraseAround(reason, 'rows', language);
  return { before, ids, after };
}

/** Throws Nest's own exception classes, so that the app's filters catch what they expect. */
export async function withHttpErrors<Result>(work: () => Promise<Result>, asker?: Asker): Promise<Result> {
  try {
    return await work();
  } catch (error) {
    if (!(error instanceof RequestError)) throw error;
    const { status, reason, errors, hint, details } = error;
    const language = asker && (await languageFor(asker));
    const message = phrase(reason, language);
    const namedRows = asker && wantsNamedRows(asker) && namedRowsOf(error, language);
    if (hint) log.warn(hint);
    const body: ErrorResponse = {
      statusCode: status,
      error: STATUS_CODES[status] ?? 'Client Closed Request',
      // A 422 has a line for each field.
      message: errors ? message.split('\n').map(readable).join('\n') : readable(message),
      ...(errors && { errors: readableErrors(phraseErrors(errors, language)) }),
      ...(namedRows && { namedRows }),
      ...details,
    };
    const Exception = EXCEPTIONS[status];
    throw Exception ? new Exception(body) : new HttpException(body, status);
  }
}
