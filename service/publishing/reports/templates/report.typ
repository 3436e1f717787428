// Lays out a service.reports.document.Document. Its strings are shown as they are, never evaluated.
#let report = json(bytes(sys.inputs.document))
#let (ink, muted, accent, rule) = ("#1c2730", "#5f6b76", "#0b5c8a", "#ccd4db").map(rgb)
#let (tint, warning, warning-tint) = ("#eef4f8", "#b45309", "#fdf4e7").map(rgb)
#let (alarm, alarm-tint) = ("#b3261e", "#fbeceb").map(rgb)

// Lets a long name with no space in it wrap, instead of running off the page.
#let wrapping(string) = string.replace(
  regex("\S{36,}"),
  found => found.text.clusters().chunks(12).map(array.join).join("\u{200b}"),
)

#set document(title: report.title, author: "Mudline")
#set text(font: "DejaVu Sans", size: 8.5pt, fill: ink, lang: "en")
#set par(leading: 0.7em, spacing: 1.1em)
#set page(
  paper: "a4",
  margin: (x: 19mm, top: 18mm, bottom: 22mm),
  footer: context text(7pt, muted, grid(
    columns: (1fr, auto),
    column-gutter: 1em,
    [#wrapping(report.title) #if report.simulated [(simulated)] \ #report.stamp],
    [Page #counter(page).display("1 of 1", both: true)],
  )),
)
#show heading: set text(12pt, accent)
#show heading: set block(above: 1.6em, below: 0.9em)
#show figure: set block(above: 1.5em, below: 1.5em)
#show figure.caption: it => block(width: 100%, sticky: it.kind == table, align(left, text(7.5pt)[
  *#it.supplement #context it.counter.display().* #it.body
]))
#show figure.where(kind: table): set figure.caption(position: top)

#let tiles(part) = grid(
  columns: part.items.map(_ => 1fr),
  column-gutter: 5pt,
  fill: tint,
  inset: 8pt,
  ..part.items.map(((label, value, note)) => stack(
    spacing: 7pt,
    text(7.5pt, muted, label),
    text(13pt, accent, weight: "bold", value),
    text(7.5pt, wrapping(note)),
  )),
)

#let facts(part) = table(
  columns: (30%, 1fr),
  stroke: (_, row) => if row > 0 { (top: 0.4pt + rule) },
  inset: (x: 0pt, y: 3.5pt),
  ..part.items.map(((label, value)) => (text(muted, label), wrapping(value))).flatten(),
)

// Spread to the page's width, and kept on one page if it is short.
#let data-table(part) = layout(room => {
  let sides = part.align.clusters().map(side => if side == "l" { left } else { right })
  let padded(extra) = text(7pt, table(
    columns: sides.len(),
    align: (column, row) => sides.at(column) + if row == 0 { bottom } else { top },
    stroke: (_, row) => (bottom: if row == 0 { 0.7pt + ink } else { 0.3pt + rule }),
    fill: (_, row) => if row - 1 == part.marked_row { warning-tint },
    inset: (column, _) => (
      y: 3.3pt,
      left: 4pt + if column > 0 { extra } else { 0pt },
      right: 4pt,
    ),
    table.header(..part.header.map(strong)),
    ..part.rows.flatten().map(wrapping),
  ))
  let spare = calc.max(room.width - measure(padded(0pt)).width - 1pt, 0pt)
  let body = padded(spare / (sides.len() - 1))
  show figure: set block(breakable: measure(body, width: room.width).height > 6cm)
  figure(kind: table, caption: wrapping(part.caption), body)
})

#text(19pt, accent, weight: "bold", wrapping(report.title))
#v(-0.7em)
#text(muted, report.stamp)

#if report.subtitle != "" { text(10pt, wrapping(report.subtitle)) }

#if report.simulated {
  text(warning)[*Simulated data. This report is no assessment of a real structure.*]
}

#for part in report.blocks {
  if part.kind == "heading" {
    heading(part.text)
  } else if part.kind == "paragraph" {
    par(if part.lead != "" { strong(part.lead + " ") } + wrapping(part.text))
  } else if part.kind == "bullets" {
    list(tight: false, spacing: 0.9em, ..part.items.map(wrapping))
  } else if part.kind == "summary" {
    par(text(10pt, wrapping(part.text)))
  } else if part.kind in ("warnings", "alarms") {
    let (edge, fill) = if part.kind == "alarms" { (alarm, alarm-tint) } else { (warning, warning-tint) }
    let items = list(tight: false, spacing: 0.9em, ..part.items.map(wrapping))
    block(width: 100%, fill: fill, stroke: (left: 2pt + edge), inset: 9pt, items)
  } else if part.kind == "tiles" {
    tiles(part)
  } else if part.kind == "facts" {
    facts(part)
  } else if part.kind == "table" {
    block(above: 1.8em, below: 1.8em, data-table(part))
  } else {
    let picture = image(bytes(part.svg), format: "svg", width: 100%, alt: part.caption)
    figure(picture, caption: wrapping(part.caption))
  }
}
