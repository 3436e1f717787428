// The pieces that every page is made of.

import { html, present } from "./dom.js";

export const badge = (text, tone = "neutral") => html("span", { class: `badge ${tone}` }, text);

export const note = (...text) => html("p", { class: "note" }, text);

export const link = (href, ...text) => html("a", { href }, text);

export const pageLink = (segments, ...text) =>
  link(`#/${segments.map(encodeURIComponent).join("/")}`, text);

export function heading({ trail = [], title, badges, subtitle, actions }) {
  document.title = `${title} · Mudline`;
  return html(
    "header",
    { class: "heading" },
    html(
      "div",
      {},
      trail.length > 0 &&
        html(
          "nav",
          { "aria-label": "Breadcrumb" },
          trail.map((step) => [step, " / "]),
        ),
      html("div", { class: "title" }, html("h1", {}, title), badges),
      subtitle ? html("p", { class: "subtitle" }, subtitle) : null,
    ),
    actions,
  );
}

export function card({ title, caption, span = "full", tools }, ...content) {
  return html(
    "section",
    { class: `card ${span}`, "aria-label": title },
    html("header", {}, html("h2", {}, title), tools, caption && note(caption)),
    content,
  );
}

export const grid = async (...cards) =>
  html("div", { class: "grid" }, await Promise.all(present(cards)));

export function figures(...entries) {
  const figure = ({ label, value, detail, tone }) =>
    html(
      "div",
      { class: tone },
      html("dt", {}, label),
      html("dd", {}, html("strong", {}, value), html("span", {}, detail)),
    );
  return html("dl", { class: "figures" }, entries.map(figure));
}

// A column is { title, cell(row), numeric, minor }; minor columns give way on a phone.
export function table(columns, rows) {
  const classOf = (column) =>
    present([column.numeric && "numeric", column.minor && "minor"]).join(" ");
  const head = columns.map((column) =>
    html("th", { scope: "col", class: classOf(column) }, column.title),
  );
  const line = (row, index) =>
    html(
      "tr",
      {},
      columns.map((column) => html("td", { class: classOf(column) }, column.cell(row, index))),
    );
  return html(
    "div",
    { class: "scroll" },
    html("table", {}, html("thead", {}, html("tr", {}, head)), html("tbody", {}, rows.map(line))),
  );
}

export function meter(share, tone) {
  const bar = html("span", { class: tone });
  bar.style.width = `${100 * Math.min(share, 1)}%`;
  return html("span", { class: "meter" }, bar);
}

export function notices(texts, tone = "warning") {
  return (
    texts.length > 0 &&
    html(
      "ul",
      { class: `notices ${tone}` },
      texts.map((text) => html("li", {}, text)),
    )
  );
}

function choice(label, options, selected, onchange) {
  const option = ([value, text]) => html("option", { value, selected: value === selected }, text);
  const select = html(
    "select",
    { "aria-label": label, onchange: () => onchange(options[select.selectedIndex][0]) },
    options.map(option),
  );
  return html("label", { class: "choice" }, label, select);
}

// A place whose content can be swapped, such as a chart that follows a choice.
export function slot(...content) {
  const element = html("div", {}, content);
  element.show = (...next) => element.replaceChildren(...present(next));
  return element;
}

// A button for work that takes a moment and may be refused; the refusal shows beside it.
export function action(label, work) {
  const refusal = html("span", { class: "refusal", role: "alert" });
  const onclick = async ({ currentTarget: button }) => {
    button.disabled = true;
    refusal.replaceChildren();
    await work().catch((error) => refusal.append(error.message));
    button.disabled = false;
  };
  return html("span", {}, html("button", { onclick }, label), refusal);
}

// A table that shows its first rows, and more on request. `view` remembers how many under `key`.
export function longTable(view, key, columns, rows, atOnce) {
  const content = slot();
  const showRows = async (count) => {
    view[key] = count;
    content.show(
      table(columns, rows.slice(0, count)),
      count < rows.length &&
        html(
          "div",
          { class: "actions" },
          action(`Show more of ${rows.length}`, () => showRows(count + atOnce)),
        ),
    );
  };
  showRows(view[key] ?? atOnce);
  return content;
}

// A card whose content follows a choice, which `view` remembers under the card's title.
// It resolves once filled, so that a refresh never shows it empty.
export async function choiceCard(view, { label, options, initial, ...heading }, contentFor) {
  const content = slot();
  const choose = async (value) => {
    view[heading.title] = value;
    const next = await Promise.resolve(contentFor(value)).catch((error) =>
      notices([error.message], "alarm"),
    );
    if (view[heading.title] === value) content.show(next);
  };
  const known = options.some(([value]) => value === view[heading.title]);
  const selected = known ? view[heading.title] : (initial ?? options[0][0]);
  await choose(selected);
  return card({ ...heading, tools: choice(label, options, selected, choose) }, content);
}
