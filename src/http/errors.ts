/** A request that is malformed before any protocol has looked at it. */
export class BadRequest extends Error {
  constructor(
    message: string,
    readonly status: 400 | 413 = 400,
  ) {
    super(message);
  }
}

export const RETRY_AFTER = { "retry-after": "5" };
