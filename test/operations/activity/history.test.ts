import { afterAll, beforeAll, describe, expect, test } from "bun:test";
import { recordEvent } from "../../../src/audit/events";
import { sweep } from "../../../src/server/sweep";
import { DAY } from "../../../src/time";
import { adminApi, enterConsole } from "../../support/console";
import { startProxyWithClock } from "../../support/proxy";
import { School } from "../../support/school";

describe("two days of two apps at two schools", () => {
  let proxy, api, ek, alm, reading, maths, firstDay, secondDay;

  const today = () => new Date(proxy.now()).toISOString().slice(0, 10);
  const at = (school, response) => ({ parameters: { idp_hint: school.entityId }, response });

  beforeAll(async () => {
    proxy = await startProxyWithClock();
    api = await adminApi(proxy);
    ek = await proxy.addSchool(await School.create());
    alm = await proxy.addSchool(await School.create("other.example"));
    reading = await proxy.addWebApp("--name", "Reading");
    maths = await proxy.addWebApp("--name", "Maths");

    // Tomorrow at noon, so that no day ends in the middle of a step.
    proxy.advance(1.5 * DAY - (proxy.now() % DAY));
    firstDay = today();
    await reading.signIn(ek, at(ek));
    await maths.signIn(alm, at(alm));
    proxy.advance(DAY);
    secondDay = today();
    await reading.signIn(alm, at(alm));
    for (let count = 0; count < 3; count++) await reading.visit(ek, at(ek, { audience: "urn:other" }));
  });
  afterAll(() => proxy.stop());

  const get = async (path, query) => (await api("GET", `${path}?${new URLSearchParams(query)}`)).body;
  const rowsOn = ({ html }) => html.split("<tbody>")[1]?.split("<tr>").slice(1) ?? [];

  test("are filtered by app, school, kind and date, alike in the API and the command line", async () => {
    const count = async (query) => (await get("/events", { kind: "sign_in", ...query })).length;
    expect(await count({})).toBe(3);
    expect(await count({ client_id: reading.id })).toBe(2);
    expect(await count({ idp: ek.entityId })).toBe(1);
    expect(await count({ client_id: maths.id, idp: ek.entityId })).toBe(0);
    expect(await count({ to: firstDay })).toBe(2);
    expect(await count({ from: secondDay, to: secondDay })).toBe(1);
    expect(await count({ kind: "failure", from: secondDay })).toBe(3);
    expect(
      await proxy.json("events", "--client", reading.id, "--idp", ek.entityId, "--from", secondDay),
    ).toEqual(await get("/events", { kind: "failure" }));
  });

  test("are filtered by an app's or a school's name, but a removed app keeps its id", async () => {
    const byId = await proxy.json("events", "--client", reading.id, "--idp", ek.entityId);
    expect(byId).toHaveLength(4);
    expect(await proxy.json("events", "--client", "reading", "--idp", "School ekskolan.example")).toEqual(
      byId,
    );
    expect(await get("/activity", { client_id: "Maths" })).toEqual(
      await get("/activity", { client_id: maths.id }),
    );

    await proxy.json("client", "add", "--name", "Earlier", "--id", "Reading");
    await proxy.json("client", "remove", "Earlier");
    const codes = (await proxy.json("events", "--client", "Reading")).map(({ code }) => code);
    expect(codes).toEqual(["client_removed", "client_added"]);
  });

  test("a back end is limited to an app by that app's name", async () => {
    const added = await proxy.json(
      "client",
      "add",
      "--name",
      "API",
      "--type",
      "service",
      "--introspect",
      "Maths",
    );
    expect(added.introspects).toEqual([maths.id]);
    expect((await proxy.json("client", "update", "API", "--introspect", "reading")).introspects).toEqual([
      reading.id,
    ]);
  });

  test.each([
    [{ from: "2027-02-30" }, "is not a date"],
    [{ to: "31/1 2027" }, "is not a date"],
    [{ from: "2027-02-02", to: "2027-02-01" }, "comes after"],
    [{ kind: "signin" }, "The kinds are"],
    [{ before: "-1" }, "the id of an event"],
    [{ client_id: "misspelt" }, "There is no app"],
    [{ idp: "https://misspelt.example" }, "misspelt.example"],
  ])("a wrong filter is refused, and not taken for a quiet day: %j", async (query, cause) => {
    for (const path of ["/events", "/events.csv"]) expect((await get(path, query)).message).toContain(cause);
  });

  test("are a table in the console, with repeats in one row and each one's reference code", async () => {
    const { open } = await enterConsole(proxy);
    const rows = rowsOn(await open(`/events?client_id=${reading.id}&from=${secondDay}`));
    expect(rows).toHaveLength(2);
    expect(rows[0]).toMatch(/Failure.*3 times.*Reading.*School ekskolan.example/s);
    for (const { reference } of await get("/events", { kind: "failure" }))
      expect(rows[0]).toContain(reference);
    expect(rows[1]).toMatch(/Sign-in.*Reading.*School other.example/s);

    const refused = await open(`/events?from=${secondDay}&to=${firstDay}`);
    expect(refused.status).toBe(400);
    expect(refused.text).toContain("The first day comes after the last day.");
    expect(refused.html).toContain(`value="${secondDay}"`);
  });

  test("are counted for each app and school, whatever is erased or swept", async () => {
    const totals = () =>
      Promise.all(
        [{}, { client_id: reading.id }, { idp: alm.entityId }].map(async (only) =>
          (await get("/activity", { ...only, days: 5 }))
            .filter(({ day }) => [firstDay, secondDay].includes(day))
            .map(({ sign_ins, failures }) => `${sign_ins} in, ${failures} failed`),
        ),
      );
    const expected = [
      ["2 in, 0 failed", "1 in, 3 failed"],
      ["1 in, 0 failed", "1 in, 3 failed"],
      ["1 in, 0 failed", "1 in, 0 failed"],
    ];
    expect(await totals()).toEqual(expected);
    const { open } = await enterConsole(proxy);
    expect((await open(`/app?id=${reading.id}`)).text).toContain("2 sign-ins and 3 failures");
    expect((await open(`/school?id=${encodeURIComponent(alm.entityId)}&tab=use`)).text).toContain(
      "2 sign-ins and 0 failures",
    );

    await api("POST", "/users/erase", { identifier: "asa@other.example" });
    expect(await get("/events", { kind: "sign_in" })).toHaveLength(1);
    expect(await totals()).toEqual(expected);

    await api("PATCH", "/settings", { audit_retention_days: 1 });
    proxy.advance(2 * DAY);
    await sweep(proxy.context);
    expect(await get("/events", {})).toEqual([]);
    expect(await totals()).toEqual(expected);
  });

  test("a long trail is paged and exported with no event lost or doubled", async () => {
    const details = Array.from({ length: 620 }, (_, index) => `Fault number ${index >> 2}`);
    await proxy.context.db.write(() => {
      for (const detail of details) {
        recordEvent(proxy.context, { kind: "failure", code: "test", detail, clientId: maths.id });
        recordEvent(proxy.context, { kind: "sign_out", code: "test", detail: "Between them" });
      }
    });
    const { agent, open } = await enterConsole(proxy);
    const shown = [];
    let page = await open(`/events?kind=failure&client_id=${maths.id}`);
    const exported = (await agent.get(page.link("Export for Excel"))).html;
    for (; page; page = page.link("Older events") && (await agent.get(page.link("Older events")))) {
      for (const row of rowsOn(page)) {
        shown.push(
          ...Array(Number(row.match(/(\d+) times/)?.[1] ?? 1)).fill(row.match(/Fault number \d+/)[0]),
        );
      }
    }
    expect(shown).toEqual(details.toReversed());
    expect(exported.match(/Fault number \d+|Between them/g)).toEqual(shown);
  });
});
