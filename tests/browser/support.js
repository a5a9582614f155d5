// Starts the binary and Chromium, and watches every page for errors and for requests to other hosts.

import assert from "node:assert/strict";
import { execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import { existsSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { createServer } from "node:http";
import { tmpdir } from "node:os";
import { delimiter, join, resolve } from "node:path";
import { createInterface } from "node:readline";
import { after } from "node:test";

import axe from "axe-core";
import { chromium } from "playwright-core";

/** @typedef {import("playwright-core").Page} Page */

const BINARY = resolve(import.meta.dirname, "../..", process.env.ISNAD_BINARY ?? "target/debug/isnad");
const QUIET = ["background-networking", "component-update", "sync", "quic"].map((feature) => `--disable-${feature}`);
export const PHONE = { width: 360, height: 740 };

const scratch = mkdtempSync(join(tmpdir(), "isnad-browser-"));
const env = { PATH: process.env.PATH, TMPDIR: scratch, ISNAD_LISTEN: "127.0.0.1:0", ISNAD_LOG: "error" };
const executablePath = (process.env.PATH ?? "").split(delimiter).map((folder) => join(folder, "chromium")).find(existsSync);
assert(executablePath, "there is no chromium on the PATH; install Debian's package");
const browser = await chromium.launch({ executablePath, args: [...QUIET, "--no-first-run"] });

/** @type {(() => unknown)[]} */
const stops = [() => browser.close()];
after(async () => {
  await Promise.all(stops.map((stop) => stop()));
  rmSync(scratch, { recursive: true, force: true });
});

/**
 * Runs `demo` or `serve` until the file's tests are over.
 * @param {string[]} command
 * @returns {Promise<string>} Its address.
 */
export async function start(...command) {
  const server = spawn(BINARY, command, { env, stdio: ["ignore", "pipe", "inherit"] });
  const exited = once(server, "exit");
  stops.push(() => server.kill("SIGKILL") && exited);
  for await (const line of createInterface(server.stdout)) return line.replace("Listening on ", "");
  throw new Error("the server did not start");
}

/**
 * @param {string} name
 * @param {string} content
 * @returns {string} Its path.
 */
export function file(name, content) {
  writeFileSync(join(scratch, name), content);
  return join(scratch, name);
}

/**
 * @param {string} records
 * @returns {string} A data folder that holds them.
 */
export function catalogueOf(records) {
  const data = mkdtempSync(join(scratch, "data-"));
  execFileSync(BINARY, ["import", "--data", data, file("records", records)], { env, stdio: "pipe" });
  return data;
}

/**
 * Serves one page from an origin of its own, under a strict policy.
 * @param {string} html
 * @param {string} catalogue
 * @returns {Promise<string>} Its address.
 */
export async function otherSite(html, catalogue) {
  const headers = {
    "content-type": "text/html; charset=utf-8",
    "content-security-policy": `default-src 'self'; script-src ${catalogue}; connect-src ${catalogue}`,
  };
  const server = createServer((_, reply) => reply.writeHead(200, headers).end(html)).listen(0, "127.0.0.1");
  await once(server, "listening");
  stops.push(() => server.close());
  return `http://127.0.0.1:${/** @type {import("node:net").AddressInfo} */ (server.address()).port}`;
}

/**
 * A page of its own. The test fails on an error in script, a breach of the policy, a dialog, or another host.
 * @param {import("node:test").TestContext} test
 * @param {import("playwright-core").BrowserContextOptions} options
 * @returns {Promise<Page>}
 */
export async function open(test, options = {}) {
  const context = await browser.newContext({ permissions: ["clipboard-read", "clipboard-write"], ...options });
  const page = await context.newPage();
  /** @type {string[]} */
  const faults = [];
  await context.route(
    (url) => url.hostname !== "127.0.0.1",
    (route) => (faults.push(`a request for ${route.request().url()}`), route.abort()),
  );
  page.on("pageerror", (error) => faults.push(error.message));
  page.on("dialog", (dialog) => (faults.push("a dialog"), dialog.dismiss()));
  page.on("console", (message) => /Content Security Policy/i.test(message.text()) && faults.push(message.text()));
  test.after(async () => {
    await context.close();
    assert.deepEqual(faults, []);
  });
  return page;
}

/**
 * Does something that leads to another page, and waits for it.
 * @param {Page} page
 * @param {() => Promise<unknown>} action
 */
export async function follow(page, action) {
  await Promise.all([page.waitForEvent("load"), action()]);
}

/**
 * @param {Page} page
 * @param {string} selector
 * @returns {Promise<string>} The text of all that it selects.
 */
export async function textOf(page, selector) {
  return (await page.locator(selector).allInnerTexts()).join("\n").normalize();
}

/**
 * @param {string} catalogue
 * @param {string} query
 * @returns {Promise<string>} The path of the first hit's page.
 */
export async function pathOf(catalogue, query) {
  const found = await (await fetch(`${catalogue}/api/v1/find?${new URLSearchParams({ q: query })}`)).json();
  return `/entities/${found.hits[0].id}`;
}

/**
 * Fails on any serious or critical finding of axe-core.
 * @param {Page} page
 */
export async function audit(page) {
  await page.evaluate(axe.source);
  /** @type {import("axe-core").AxeResults} */
  const { violations, passes } = await page.evaluate("axe.run()");
  assert(passes.length > 5, "axe-core checked nothing");
  const serious = violations.filter(({ impact }) => impact === "serious" || impact === "critical");
  assert.deepEqual(serious.map(({ id, nodes }) => `${page.url()} ${id}: ${nodes[0].html}`), []);
}
