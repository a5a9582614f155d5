// What holds for every page: accessible, narrow enough for a phone, light, and safe whatever the records say.

import assert from "node:assert/strict";
import { test } from "node:test";

import { PHONE, audit, catalogueOf, file, open, pathOf, start, textOf } from "./support.js";

const demo = await start("demo");
const entities = await Promise.all(["key:demo-a1", "key:demo-r13", "Royal decrees"].map((query) => pathOf(demo, query)));
const PATHS = [
  "/",
  "/search?q=Mahfouz",
  "/search?filter=language:ara&from=1900",
  "/search?q=zzzzqqqq",
  "/facets/creator",
  "/advanced",
  "/browse?index=subject&from=Arabic",
  "/lookup?name=Ibn+al-Athir",
  "/report",
  "/api",
  "/no-such-page",
  ...entities,
];

for (const [locale, viewport] of Object.entries({ en: PHONE, ar: { width: 1280, height: 800 } })) {
  test(`${locale}: no page has a serious finding of axe-core at ${viewport.width} px`, async (t) => {
    const page = await open(t, { locale, viewport });
    for (const path of PATHS) {
      await page.goto(demo + path);
      await audit(page);
    }
  });

  test(`${locale}: no page is wider than a phone`, async (t) => {
    const page = await open(t, { locale, viewport: PHONE });
    for (const path of PATHS) {
      await page.goto(demo + path);
      assert.equal(await page.evaluate(() => document.documentElement.scrollWidth), PHONE.width, path);
    }
  });

  test(`${locale}: a full page of results, with all that it loads, is under 100 kB even uncompressed`, async (t) => {
    const page = await open(t, { locale });
    await page.goto(`${demo}/search?scope=records`);
    const sizes = await page.evaluate(() =>
      performance.getEntries().flatMap((entry) => (entry instanceof PerformanceResourceTiming ? [entry.decodedBodySize] : [])),
    );
    const total = sizes.reduce((sum, size) => sum + size);
    t.diagnostic(`${total} bytes in ${sizes.length} files`);
    assert.equal(await page.locator(".hits > li").count(), 20);
    assert(sizes.length >= 5 && total < 100_000, String(total));
  });
}

test("markup and script addresses in records and queries stay text", async (t) => {
  const markup = `"'></script></title><img src=x onerror=alert(1)>`;
  const marc = (/** @type {string} */ type, /** @type {string[]} */ ...fields) =>
    [`=LDR  00000n${type} a2200000 a 4500`, "=001  1", ...fields, "\n"].join("\n");
  const records =
    marc("z ", `=100  1\\$aQuill ${markup}`, `=400  1\\$aPen ${markup}`, `=670  \\\\$a${markup}$ujavascript:alert(2)`) +
    marc("am", `=100  1\\$aQuill ${markup}`, `=245  10$aInk ${markup}`, `=520  \\\\$a${markup}`, "=856  40$ujavascript:alert(3)");
  const site = await start("serve", "--data", catalogueOf(records));
  const page = await open(t);
  const query = encodeURIComponent(markup);
  const [book, author] = [await pathOf(site, "title:Ink"), await pathOf(site, "Pen -Ink")];
  const asked = [`/search?q=${query}`, `/search?filter=publisher:${query}`, `/search?filter=${query}:x`, `/browse?from=${query}`];
  for (const path of ["/", ...asked, "/facets/creator", `/lookup?name=Quill+${query}`, author, book]) {
    await page.goto(site + path);
    assert((await textOf(page, "main")).includes("<img src=x onerror=alert(1)>"), path);
    assert.equal(await page.locator("img, [onerror], [href^=javascript i]").count(), 0, path);
  }
  assert.match(await textOf(page, ".aside"), /javascript:alert\(3\)/);
  const data = JSON.parse((await page.locator("script[type='application/ld+json']").textContent()) ?? "");
  assert(JSON.stringify(data).includes("</script>"));
  await page.getByRole("combobox").fill("Quill");
  assert((await page.getByRole("option").first().innerText()).includes("<img"));
  assert.equal(await page.locator("img").count(), 0);
});

test("a library's name, logo and light colour are used, and the page stays legible", async (t) => {
  const logo = file("logo.svg", `<svg xmlns="http://www.w3.org/2000/svg" width="40" height="40"><circle r="40"/></svg>`);
  const branding = ["--site-name-ar", "مكتبة المدينة", "--logo", logo, "--colour", "#ffd700", "--default-lang", "ar"];
  const site = await start("serve", "--data", catalogueOf("name\nQuill\nPen\n"), ...branding);
  const page = await open(t, { locale: "en" });
  await page.goto(`${site}/search?filter=status:established`);
  assert.equal(await textOf(page, ".brand"), "مكتبة المدينة");
  assert.equal(await page.getAttribute("html", "dir"), "rtl");
  assert.equal(await page.evaluate(() => document.querySelector("img")?.naturalWidth), 40);
  assert.equal(await page.locator(".masthead").evaluate((top) => getComputedStyle(top).borderTopColor), "rgb(255, 215, 0)");
  await audit(page);
});
