// The alarms of the fleet or of one turbine, and acknowledging them.

import { post } from "./client.js";
import { html } from "./dom.js";
import * as format from "./format.js";
import { action, badge, card, longTable, note, pageLink, slot } from "./parts.js";

const ROWS_AT_ONCE = 10;
const OF_THE_STRUCTURE = ["damage", "life", "foundation"];

// In a long list, silent loggers must not push an alarm about the steel out of sight.
const rank = (alarm) => 2 * !OF_THE_STRUCTURE.includes(alarm.kind) + !!alarm.acknowledged_at;

const seenBy = (alarm) => [
  badge("acknowledged"),
  html(
    "p",
    { class: "note wrapped" },
    `${alarm.acknowledged_by}, ${format.day(alarm.acknowledged_at)}`,
    alarm.note && `: ${alarm.note}`,
  ),
];

// `view` keeps a half-written note over a refresh.
function acknowledgement(view, alarm) {
  if (alarm.acknowledged_at) return seenBy(alarm);
  view.notes ??= {};
  const input = html("input", {
    maxlength: 500,
    placeholder: "Note (optional)",
    "aria-label": "Note",
    value: view.notes[alarm.id],
    oninput: () => (view.notes[alarm.id] = input.value),
  });
  const acknowledge = async () => {
    const query = input.value.trim() && `?${new URLSearchParams({ note: input.value.trim() })}`;
    cell.show(seenBy(Object.assign(alarm, await post(`alarms/${alarm.id}/acknowledge${query}`))));
  };
  const cell = slot(html("div", { class: "actions" }, input, action("Acknowledge", acknowledge)));
  return cell;
}

export function alarmsCard(view, alarms, { span, ofFleet = false }) {
  const what = (alarm) => [
    ofFleet && [pageLink(["turbines", alarm.turbine], alarm.turbine), " "],
    badge(alarm.kind, "alarm"),
    " ",
    html("span", { class: "prose" }, alarm.detail),
    note(`Since ${format.minute(alarm.opened_at)} UTC`),
  ];
  const columns = [
    { title: "What happened", cell: what },
    { title: "Seen", cell: (alarm) => html("div", { class: "seen" }, acknowledgement(view, alarm)) },
  ];
  const ranked = alarms.toSorted((first, second) => rank(first) - rank(second));
  return card(
    { title: "Alarms", span },
    alarms.length ? longTable(view, "alarmRows", columns, ranked, ROWS_AT_ONCE) : note("None."),
  );
}
