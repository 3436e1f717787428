// The turbines that a follower's loads come from, and how well they predict each other.

import * as format from "./format.js";
import { card, notices, pageLink, table } from "./parts.js";

// The mudline, and two thirds of the way up the tower.
const MUDLINE = 0;
const TOWER = 3;

function predictionError({ prediction_errors: errors }, station) {
  if (!errors) return format.MISSING;
  return `${errors[station] < 0 ? "−" : "+"}${format.percent(Math.abs(errors[station]))}`;
}

export function leadersCard({ leaders, nearest_leader: nearest, first_frequency_hz: ownHz }, span) {
  const columns = [
    { title: "Leader", cell: (leader) => pageLink(["turbines", leader.id], leader.id) },
    { title: "Records", numeric: true, cell: (leader) => leader.records.toLocaleString("en") },
    {
      title: "First frequency",
      numeric: true,
      minor: true,
      cell: (leader) => format.quantity(leader.first_frequency_hz, "Hz"),
    },
    {
      title: "Depth",
      numeric: true,
      minor: true,
      cell: (leader) => format.quantity(leader.water_depth_m, "m"),
    },
    { title: "Mudline error", numeric: true, cell: (leader) => predictionError(leader, MUDLINE) },
    { title: "Tower error", numeric: true, cell: (leader) => predictionError(leader, TOWER) },
  ];
  const check =
    leaders.length > 1
      ? `The most alike is ${nearest}. An error is that of a leader's stress when it is predicted from the others.`
      : "With a second leader, each would be predicted from the other as a check.";
  const caption = `This turbine's first frequency is ${format.quantity(ownHz, "Hz")}. ${check}`;
  return card({ title: "Leaders", span, caption }, table(columns, leaders));
}

export const awaitingInference = ({ warnings }) =>
  card(
    {
      title: "Nothing has been inferred yet",
      caption: "This turbine has no sensors. It needs its own SCADA, and records of a leader.",
    },
    notices(warnings),
  );
