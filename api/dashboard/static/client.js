// Calls to the service. The key lasts as long as the tab, and travels only in a header.

import { html } from "./dom.js";

const KEY_ITEM = "mudline-key";

class ServiceError extends Error {
  constructor(status, detail) {
    super(detail);
    this.status = status;
  }

  get wantsKey() {
    return this.status === 401 || this.status === 403;
  }
}

export const storedKey = () => sessionStorage.getItem(KEY_ITEM);
export const storeKey = (key) => sessionStorage.setItem(KEY_ITEM, key);
export const forgetKey = () => sessionStorage.removeItem(KEY_ITEM);

// Paths are relative, so the dashboard also works below a proxy's prefix.
async function request(path, options = {}) {
  const headers = storedKey() ? { Authorization: `Bearer ${storedKey()}` } : {};
  const response = await fetch(path, { ...options, headers }).catch(() => {
    throw new ServiceError(0, "The service cannot be reached.");
  });
  if (response.ok) return response;
  const problem = await response.json().catch(() => ({}));
  throw new ServiceError(
    response.status,
    problem.detail ?? `The service answered ${response.status}.`,
  );
}

export async function get(path, query = {}) {
  const search = String(
    new URLSearchParams(Object.entries(query).filter(([, value]) => value != null)),
  );
  return (await request(search ? `${path}?${search}` : path)).json();
}

// A plain link cannot carry the key, so the file is fetched first and then handed to the browser.
export async function download(path, filename) {
  const href = URL.createObjectURL(await (await request(path)).blob());
  html("a", { href, download: filename }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60e3);
}

export async function post(path) {
  return (await request(path, { method: "POST" })).json();
}
