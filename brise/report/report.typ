#let data = json(bytes(sys.inputs.data))
#let joined(pieces) = pieces.map(text).join(box())
#let muted(pieces) = text(size: 8pt, fill: rgb("#4d5866"), joined(pieces))
#let label(pieces) = block(above: 1.5em, below: 0.7em, sticky: true, strong(joined(pieces)))

#set document(title: data.title)
#set page(paper: "a4", margin: 1.9cm, numbering: "1")
#set text(font: data.fonts, size: 9pt, ligatures: false)
#show heading: set block(above: 1.6em, below: 0.9em)

#let listing(part) = {
  let count = part.widths.len()
  let cells(row) = if row.len() == 1 {
    table.header(level: 2, repeat: false, table.cell(colspan: count, fill: luma(243), strong(joined(row.first()))))
  } else { row.map(joined) }
  label(part.title)
  set text(size: 7.5pt)
  table(
    columns: part.widths.map(share => share * 1fr),
    align: part.numeric.map(numeric => if numeric { right } else { left }),
    stroke: (x, y) => (bottom: if y == 0 { 0.6pt } else { 0.3pt + luma(210) }),
    inset: 3.5pt,
    table.header(..part.rows.first().map(pieces => strong(joined(pieces)))),
    ..part.rows.slice(1).map(cells).flatten(),
  )
  if part.text != ("",) { block(above: 0.7em, muted(part.text)) }
}

#let simple(part) = if part.style == "title" {
  block(text(size: 16pt, weight: "bold", joined(part.text)))
} else if part.style == "heading" {
  heading(joined(part.text))
} else if part.style == "subheading" {
  heading(level: 2, joined(part.text))
} else if part.style == "verdict" {
  block(text(size: 11.5pt, weight: "bold", joined(part.text)))
} else if part.style == "warning" {
  block(width: 100%, inset: 7pt, fill: rgb("#fff6e0"), stroke: (left: 2.5pt + rgb("#e69f00")), joined(part.text))
} else if part.style == "small" {
  block(muted(part.text))
} else if part.style == "chart" {
  label(part.title)
  block(breakable: false, {
    image(bytes(part.svg), format: "svg", width: 100%, height: if part.tall { 21cm } else { auto }, fit: "contain", alt: part.alt)
    muted(part.text)
  })
} else if part.style == "table" {
  listing(part)
} else {
  block(joined(part.text))
}

#for part in data.parts {
  if part.at("new_page", default: false) { pagebreak(weak: true) }
  simple(part)
}
