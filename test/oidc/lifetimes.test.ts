import { afterAll, beforeAll, describe, expect, test } from "bun:test";
import { answerIn } from "../support/app";
import { startProxyWithClock } from "../support/proxy";
import { School } from "../support/school";

const [SECOND, MINUTE, DAY] = [1000, 60_000, 86_400_000];

let proxy, school, app, service;

beforeAll(async () => {
  proxy = await startProxyWithClock();
  school = await proxy.addSchool(await School.create());
  app = await proxy.addApp();
  service = await proxy.addApp("--type", "service");
});
afterAll(() => proxy.stop());

async function refreshAfter(time, tokens, client = app) {
  proxy.advance(time);
  return (await client.refresh(tokens.refresh_token)).body;
}

test("a code lasts 60 seconds", async () => {
  const [early, late] = [answerIn(await app.visit(school)), answerIn(await app.visit(school))];
  proxy.advance(50 * SECOND);
  expect((await app.redeem(early.code)).status).toBe(200);
  proxy.advance(10 * SECOND);
  expect((await app.redeem(late.code)).body.error).toBe("invalid_grant");
});

test("a used code revokes its tokens also long after it expired", async () => {
  const page = await app.visit(school);
  const { access_token } = await app.tokensFrom(page);
  proxy.advance(40 * MINUTE);
  await app.redeem(answerIn(page).code);
  expect((await app.userInfo(access_token)).status).toBe(401);
});

test("an access token lasts an hour", async () => {
  const { access_token } = await app.signIn(school);
  proxy.advance(59 * MINUTE);
  expect((await app.userInfo(access_token)).status).toBe(200);
  proxy.advance(MINUTE);
  expect((await app.userInfo(access_token)).status).toBe(401);
  expect((await service.introspect(access_token)).body).toEqual({ active: false });
});

describe("a refresh token", () => {
  test("lasts 14 days unused", async () => {
    const second = await refreshAfter(14 * DAY - MINUTE, await app.signIn(school));
    expect(second.token_type).toBe("Bearer");
    expect((await refreshAfter(14 * DAY, second)).error).toBe("invalid_grant");
  });

  test("lasts 30 days in all, however often it is used", async () => {
    let tokens = await app.signIn(school);
    for (const wait of [10 * DAY, 10 * DAY, 10 * DAY - MINUTE]) tokens = await refreshAfter(wait, tokens);
    expect(tokens.token_type).toBe("Bearer");
    expect((await refreshAfter(MINUTE, tokens)).error).toBe("invalid_grant");
  });

  test("has the lives that the operator set for its client", async () => {
    const term = await proxy.addApp("--refresh-idle-days", "40", "--refresh-max-days", "60");
    const [used, unused] = [await term.signIn(school), await term.signIn(school)];
    const second = await refreshAfter(39 * DAY, used, term);
    expect(second.token_type).toBe("Bearer");
    expect((await refreshAfter(DAY, unused, term)).error).toBe("invalid_grant");
    expect((await refreshAfter(20 * DAY, second, term)).error).toBe("invalid_grant");
  });

  test.each(["--refresh-max-days", "--refresh-idle-days"])(
    "that is already issued follows a lowered %s, at refresh and in introspection",
    async (flag) => {
      const client = await proxy.addApp();
      const tokens = await client.signIn(school);
      await proxy.json("client", "update", client.id, flag, "1");
      expect((await refreshAfter(DAY, tokens, client)).error).toBe("invalid_grant");
      expect((await service.introspect(tokens.refresh_token)).body).toEqual({ active: false });
    },
  );

  test("may be sent again for 10 minutes after its first use, and then revokes the grant", async () => {
    const first = await app.signIn(school);
    const lost = await refreshAfter(DAY, first);
    const retried = await refreshAfter(9 * MINUTE, first);
    expect(retried).toMatchObject({ refresh_token: lost.refresh_token, expires_in: 3600 });
    const { exp } = (await service.introspect(retried.access_token)).body;
    expect(exp * 1000 - proxy.now()).toBeWithin(59 * MINUTE, 60 * MINUTE + 1);

    expect((await refreshAfter(MINUTE + SECOND, first)).error).toBe("invalid_grant");
    expect((await refreshAfter(0, lost)).error).toBe("invalid_grant");
  });
});
