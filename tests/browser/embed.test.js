// The custom elements, in a page from another origin.

import assert from "node:assert/strict";
import { test } from "node:test";

import { audit, follow, open, otherSite, pathOf, start, textOf } from "./support.js";

const demo = await start("demo");

/**
 * @param {string} lang
 * @param {string} body
 */
function host(lang, body) {
  const head = `<title>OPAC</title><script src="${demo}/embed.js"></script>`;
  return otherSite(`<!DOCTYPE html><html lang="${lang}">${head}<main><h1>OPAC</h1>${body}</main></html>`, demo);
}

for (const [lang, button, author] of [["en", "Search", "Maḥfūẓ"], ["ar", "ابحث", "محفوظ"]]) {
  test(`${lang}: the search box suggests, and searches the catalogue`, async (t) => {
    const page = await open(t);
    const site = await host(lang, "<isnad-search></isnad-search>");
    await page.goto(site);
    await page.getByRole("combobox").fill("Naguib");
    const option = page.getByRole("option", { name: author }).first();
    await option.waitFor();
    await audit(page);
    await follow(page, () => option.click());
    assert.equal(page.url(), `${demo}${await pathOf(demo, "key:demo-a1")}?lang=${lang}`);

    await page.goto(site);
    await page.getByRole("combobox").fill("محفوظ");
    await follow(page, () => page.getByRole("button", { name: button }).click());
    assert(page.url().startsWith(`${demo}/search?`));
    assert((await textOf(page, ".card")).includes(author));
  });
}

test("a form's field is completed with the authorised heading, and another with its URI", async (t) => {
  const page = await open(t, { locale: "ar" });
  const form = `<form><isnad-authority for="author" uri-field="uri" type="person"></isnad-authority>
    <label>Author <input id="author"></label><input id="uri" type="hidden"></form>`;
  const site = await host("en", form);
  await page.goto(site);
  await page.evaluate(() =>
    addEventListener("isnad-select", (event) => (document.title = /** @type {CustomEvent} */ (event).detail.key)),
  );
  await page.getByLabel("Author").fill("نجيب محفوظ");
  await page.getByRole("option").first().waitFor();
  await page.keyboard.press("ArrowDown");
  await page.keyboard.press("Enter");
  assert.equal((await page.inputValue("#author")).normalize(), "Maḥfūẓ, Najīb, 1911-2006");
  assert.equal(await page.inputValue("#uri"), demo + (await pathOf(demo, "key:demo-a1")).replace("entities", "id"));
  assert.equal(await page.title(), "demo-a1");
  assert.equal(page.url(), `${site}/`);

  await page.keyboard.press("Backspace");
  assert.equal(await page.inputValue("#uri"), "");
});
