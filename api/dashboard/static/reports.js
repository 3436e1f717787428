// The newest reports on a turbine or the fleet, to download or to order.

import { download, get, post } from "./client.js";
import { html } from "./dom.js";
import * as format from "./format.js";
import { statusBadge } from "./labels.js";
import { action, card, note, slot, table } from "./parts.js";

const SHOWN = 6;
const PATIENCE_S = 120;

function files(report) {
  if (report.status !== "done")
    return [statusBadge(report.status), report.reason && note(report.reason)];
  const name = `${report.turbine ?? "fleet"}-${report.id}`;
  const button = (form) =>
    action(form.toUpperCase(), () => download(`.${report.path}/${form}`, `${name}.${form}`));
  return html("span", { class: "actions end" }, button("pdf"), button("html"));
}

async function listing(path) {
  const { reports } = await get(path, { limit: SHOWN });
  const columns = [
    {
      title: "Made (UTC)",
      cell: (report) => [format.minute(report.created_at), note(report.turbine ?? "Fleet")],
    },
    { title: "Download", numeric: true, cell: files },
  ];
  return reports.length ? table(columns, reports) : note("None yet.");
}

export async function reportsCard(path) {
  const list = slot(await listing(path));
  const order = async () => {
    await get(`.${(await post(path)).path}`, { wait: PATIENCE_S });
    list.show(await listing(path));
  };
  return card({ title: "Reports", span: "third", tools: action("New report", order) }, list);
}
