// A reader's and a cataloguer's way through the sample catalogue, in both languages.

import assert from "node:assert/strict";
import { test } from "node:test";

import { audit, follow, open, pathOf, start, textOf } from "./support.js";

const demo = await start("demo");

const LANGUAGES = [
  {
    lang: "en",
    dir: "ltr",
    typed: "naguib",
    author: /Maḥfūẓ, Najīb/,
    hijri: /1329.* AH/,
    why: /also known as/,
    other: "العربية",
    lookup: "Look-up",
    namesake: "Ibn Rushd",
    evidence: /The dates agree/,
    copied: "Copied",
  },
  {
    lang: "ar",
    dir: "rtl",
    typed: "نجيب مح",
    author: /محفوظ، نجيب/,
    hijri: /1329.* هـ/,
    why: /يُعرف مؤلفه أيضًا باسم/,
    other: "English",
    lookup: "التحقق من مدخل",
    namesake: "ابن رشد",
    evidence: /التواريخ متفقة/,
    copied: "نُسخ",
  },
];

for (const words of LANGUAGES) {
  const { lang } = words;

  test(`${lang}: a reader goes by keyboard from a suggestion to an author, and on to a book`, async (t) => {
    const page = await open(t, { locale: lang });
    await page.goto(demo);
    assert.equal(await page.getAttribute("html", "dir"), words.dir);
    await page.getByRole("combobox").pressSequentially(words.typed);
    await page.getByRole("option", { name: words.author }).first().waitFor();
    await page.keyboard.press("Escape");
    assert.equal(await page.getByRole("option").count(), 0);
    await page.keyboard.press("ArrowDown");
    await page.getByRole("option").first().waitFor();
    await page.keyboard.press("ArrowDown");
    await audit(page);
    await follow(page, () => page.keyboard.press("Enter"));

    assert.match(await textOf(page, "h1"), words.author);
    assert.match(await textOf(page, "#identity"), words.hijri);
    assert.match(await textOf(page, "#names"), /Mahfouz/);
    await follow(page, () => page.locator("#records h4 a").first().click());
    assert.match(await textOf(page, "#identity"), words.author);
    assert.notEqual(await textOf(page, ".holding code"), "");
    await page.locator("#marc summary").click();
    assert.match(await textOf(page, ".marc"), /245/);
  });

  test(`${lang}: without script, a reader searches, narrows, sorts, pages and switches language`, async (t) => {
    const page = await open(t, { javaScriptEnabled: false });
    const total = async () => Number((await textOf(page, "h1")).replace(/\D/g, ""));
    await page.goto(`${demo}/?lang=${lang}`);
    await page.getByRole("searchbox").fill("Avicenna");
    await follow(page, () => page.keyboard.press("Enter"));
    assert.match(await textOf(page, ".card"), /Ibn Sīnā|Avicenna/);

    await page.goto(`${demo}/search?q=Naguib+Mahfouz&scope=records&lang=${lang}`);
    assert.match(await textOf(page, ".why"), words.why);
    assert.match(await textOf(page, "mark"), /Mahfouz/);

    await page.goto(`${demo}/search?lang=${lang}`);
    const all = await total();
    const first = await textOf(page, ".hits h2");
    await follow(page, () => page.locator("[rel=next]").click());
    assert.notEqual(await textOf(page, ".hits h2"), first);
    for (const narrowing of [".facets .toggles a", ".histogram a >> nth=-1"]) {
      const link = page.locator(narrowing).first();
      const promised = ((await link.getAttribute("aria-label")) ?? (await link.innerText())).match(/\d+$/)?.[0];
      await follow(page, () => link.click());
      assert.equal(await total(), Number(promised));
      await follow(page, () => page.locator(".chips a").click());
      assert.equal(await total(), all);
    }
    await follow(page, () => page.locator(".facets .more").first().click());
    await page.locator("[name=prefix]").fill("محفوظ");
    await follow(page, () => page.keyboard.press("Enter"));
    await follow(page, () => page.locator(".toggles a").click());
    await follow(page, () => page.locator(".sorts a").nth(1).click());
    const years = (await textOf(page, ".hits .meta")).match(/\b\d{4}\b(?!-)/g)?.filter((year) => year !== "2006");
    assert(years && years.length > 2);
    assert.deepEqual(years, years.toSorted());
    assert.match(await textOf(page, ".chips"), words.author);

    const narrowed = await total();
    await follow(page, () => page.getByRole("link", { name: words.other, exact: true }).first().click());
    assert.notEqual(await page.getAttribute("html", "lang"), lang);
    assert.equal(await total(), narrowed);
  });

  test(`${lang}: a reader uses the advanced form, then browses`, async (t) => {
    const page = await open(t, { locale: lang });
    await page.goto(`${demo}/advanced`);
    await page.locator("[name=creator]").fill("Ibn Khaldun");
    await page.locator("select", { has: page.locator("[value='language:fre']") }).selectOption("language:fre");
    await follow(page, () => page.locator("form button").click());
    assert.equal(await page.getByRole("combobox").inputValue(), "creator:(Ibn Khaldun)");
    assert.equal(await page.locator(".hits > li").count(), 1);

    await page.goto(`${demo}/browse`);
    await follow(page, () => page.locator(".alphabets").getByText("م", { exact: true }).click());
    assert.match(await textOf(page, ".headings"), /محفوظ، نجيب/);
    await page.locator("input[name=from]").fill("Mahfouz");
    await follow(page, () => page.keyboard.press("Enter"));
    await follow(page, () => page.locator(".variant a").first().click());
    assert.match(await textOf(page, "h1"), words.author);
  });

  test(`${lang}: a cataloguer tells namesakes apart and copies the heading three ways`, async (t) => {
    const page = await open(t, { locale: lang });
    await page.goto(demo);
    await follow(page, () => page.getByRole("link", { name: words.lookup }).click());
    await page.locator("#heading").fill(words.namesake);
    await follow(page, () => page.keyboard.press("Enter"));
    assert((await page.locator(".candidates > li").count()) >= 2);
    assert.equal(await page.locator(".safe").count(), 0);
    await page.locator("[name=date]").fill("ت. 595 هـ");
    await follow(page, () => page.keyboard.press("Enter"));

    const best = page.locator(".candidates > li").first();
    assert.match(await best.locator(".evidence").innerText(), words.evidence);
    const copies = { heading: /1126-1198$/, field: /^=100 .*\$a.*\$0http:.*\/id\/\w+$/, uri: /^http:\S+\/id\/\w+$/ };
    for (const [kind, expected] of Object.entries(copies)) {
      const copy = best.locator(`[data-copy=${kind}]`).first();
      await copy.getByRole("button").click();
      await copy.getByText(words.copied, { exact: true }).waitFor();
      assert.match(await page.evaluate(() => navigator.clipboard.readText()), expected);
    }
  });
}

test("a typo is corrected, and the correction can be declined", async (t) => {
  const page = await open(t, { locale: "en" });
  await page.goto(`${demo}/search?q=civilizaton`);
  assert.equal(await textOf(page, ".corrected b"), "civilization");
  await audit(page);
  await follow(page, () => page.locator(".literal").click());
  assert.equal(await textOf(page, "h1"), "Nothing found");
});

test("the graph is walked in place, and its nodes are links", async (t) => {
  const page = await open(t);
  const home = demo + (await pathOf(demo, "key:demo-a1"));
  await page.goto(home);
  const node = page.locator(".wide .node:not(.centre)").first();
  const name = await node.locator("a > title").textContent();
  await node.locator("a").hover();
  assert.equal(await page.locator(".wide .line.lit").count(), 1);
  await node.getByRole("button").press("Enter");
  await page.locator(".trail a").filter({ hasText: name ?? "" }).waitFor();
  assert.equal(await page.locator(".wide .centre title").textContent(), name);
  assert.equal(page.url(), home);
  await audit(page);
  await page.locator(".trail button").click();
  await follow(page, () => node.locator("a").click());
  assert.equal(await page.locator("h1").textContent(), name);
});
