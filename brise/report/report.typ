#let data = json(bytes(sys.inputs.data))
#let muted(body) = text(size: 8pt, fill: rgb("#4d5866"), body)
#let label(body) = block(above: 1.5em, below: 0.7em, sticky: true, strong(body))
#let cell(pieces) = pieces.map(text).join(box())

#set document(title: "BRISE report")
#set page(paper: "a4", margin: 1.9cm, numbering: "1")
#set text(font: data.fonts, size: 9pt, ligatures: false)
#show heading: set block(above: 1.6em, below: 0.9em)

#for part in data.parts {
  if part.style == "title" {
    block(text(size: 16pt, weight: "bold", part.text))
  } else if part.style == "heading" {
    heading(part.text)
  } else if part.style == "verdict" {
    block(text(size: 11.5pt, weight: "bold", part.text))
  } else if part.style == "warning" {
    block(width: 100%, inset: 7pt, fill: rgb("#fff6e0"), stroke: (left: 2.5pt + rgb("#e69f00")), part.text)
  } else if part.style == "small" {
    block(muted(part.text))
  } else if part.style == "chart" {
    label(part.title)
    block(breakable: false, {
      image(bytes(part.svg), format: "svg", width: 100%, height: if part.tall { 21cm } else { auto }, fit: "contain", alt: part.text)
      muted(part.text)
    })
  } else if part.style == "table" {
    label(part.title)
    set text(size: 7.5pt)
    table(
      columns: part.widths.map(share => share * 1fr),
      align: part.numeric.map(numeric => if numeric { right } else { left }),
      stroke: (x, y) => (bottom: if y == 0 { 0.6pt } else { 0.3pt + luma(210) }),
      inset: 3.5pt,
      table.header(..part.rows.first().map(pieces => strong(cell(pieces)))),
      ..part.rows.slice(1).join().map(cell),
    )
    if part.text != "" { block(above: 0.7em, muted(part.text)) }
  } else {
    block(part.text)
  }
}
