import { expect } from "bun:test";
import { OperatorError } from "../../src/errors";
import { answerIn } from "./app";

/** The sign-in ended on an error page without a code, and the log gives this cause. */
export async function expectRefusal(proxy, page, code, detail) {
  expect(page.status).toBe(400);
  expect(answerIn(page)?.code).toBeUndefined();
  const cause = await proxy.causeOf(page);
  expect(cause.detail).toMatch(detail);
  expect(cause.code).toBe(code);
}

/** The command failed with this message. */
export function expectFailure({ code, stderr }, message) {
  expect(stderr).toMatch(message);
  expect(code).toBe(1);
}

/** An app that names this school is told that it cannot be used. */
export async function expectUnusable(app, school) {
  const page = await app.visit(school, { parameters: { idp_hint: school.entityId } });
  expect(answerIn(page)).toMatchObject({
    error: "invalid_request",
    error_description: expect.stringContaining("is not a school that this app can use"),
  });
}

/** Undefined if it is refused with a cause. Any other error would reach the operator as "something unexpected". */
export function unlessRefused(read) {
  try {
    return read();
  } catch (error) {
    if (!(error instanceof OperatorError)) throw error;
  }
}
