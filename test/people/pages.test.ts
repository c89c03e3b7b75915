import { expect, test } from "bun:test";
import { accessibilityFaults } from "../support/axe";
import { launchChromium, newTab } from "../support/chromium";
import { openConsole } from "../support/console";
import { describeWith } from "../support/needs";
import { startProxy } from "../support/proxy";
import { School } from "../support/school";

describeWith(["chromium"], "the People pages", () => {
  test("pass axe with blocks, a refused account and every form open, and download an export", async () => {
    const proxy = await startProxy();
    await using _ = { [Symbol.asyncDispose]: () => proxy.stop() };
    await using browser = await launchChromium();
    const school = await proxy.addSchool(await School.create());
    const app = await proxy.addWebApp("--name", "Reading app");
    for (const objectidentifier of ["first", "second"]) {
      await app.visit(school, {
        response: { attributes: { ...school.person("anna.berg"), objectidentifier } },
      });
    }
    await proxy.json("user", "block", "bo.ek@ekskolan.example", "--note", "Lost tablet, until Monday");

    const tab = await newTab(browser);
    await openConsole(tab, proxy);
    await tab.goto(`${proxy.url}/admin/people`);
    for (const [page, identifier] of [
      ["people"],
      ["nobody", "ingen@ekskolan.example"],
      ["person", "anna.berg@ekskolan.example"],
    ]) {
      if (identifier) {
        await tab.getByLabel("School user name or e-mail address").fill(identifier);
        await Promise.all([tab.waitForEvent("load"), tab.getByRole("button", { name: "Find" }).click()]);
      }
      for (const summary of await tab.locator("main summary").all()) await summary.click();
      expect(await accessibilityFaults(tab, `people-${page}`)).toEqual([]);
    }
    const [file] = await Promise.all([
      tab.waitForEvent("download"),
      tab.getByRole("button", { name: "Download" }).click(),
    ]);
    expect(await Bun.file(await file.path()).text()).toContain("About anna.berg@ekskolan.example");
  }, 180_000);
});
