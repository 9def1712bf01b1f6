// Sets what `pdf.py` describes in document.json. Only `math` is evaluated, and that is our own.
#let data = json("document.json")
#let grey = luma(90)

#set document(title: (data.identifier, data.title).join(" ").trim(), author: data.author)
#set text(font: ("Libertinus Serif", "DejaVu Serif"), size: 10.5pt, lang: "en", region: "GB", hyphenate: false)
#set par(spacing: 1.1em)
#set page(
  paper: "a4",
  margin: (x: 62.5pt, y: 70pt),
  header: text(8.5pt, grid(
    columns: (1fr, auto),
    column-gutter: 1em,
    align: bottom,
    data.identifier, strong(data.marking),
  )),
  footer: context align(center, text(8.5pt, counter(page).display("1 / 1", both: true))),
)
#set heading(numbering: "1.1")
#show heading: set block(above: 1.5em, below: 0.9em)
#show heading: it => if it.numbering == none { it } else {
  block(counter(heading).display(it.numbering) + h(0.8em) + it.body)
}
#show heading.where(level: 1): set text(13pt)
#show heading.where(level: 2): set text(11pt)
#set math.equation(numbering: "(1)")
#set figure.caption(separator: ". ")
#show figure: set block(above: 1.4em, below: 1.4em)
#show figure.caption: it => block(sticky: it.position == top, text(9.5pt, it))
#show figure.where(kind: table): set figure.caption(position: top)
#set table(stroke: none)
#show table: set text(9pt)
#show table: set par(leading: 0.45em)

// A word longer than any column may break anywhere.
#let breakable(words) = if words.len() < 25 { words } else {
  words.replace(regex("[^\\s]{25,}"), word => word.text.clusters().join("\u{200b}"))
}

#let rich(runs) = if type(runs) == str { breakable(runs) } else {
  for run in runs {
    let piece = breakable(run.text)
    if run.italic { piece = emph(piece) }
    if run.bold { piece = strong(piece) }
    if run.subscript { sub(typographic: false, size: 0.72em, baseline: 0.22em, piece) } else { piece }
  }
}

// An unseen last column holds a cell that spans each short group, and so keeps it on one page.
#let cells((group, is-short)) = {
  let (first, ..rest) = group.map(row => row.map(rich))
  if is-short { (first, table.cell(rowspan: group.len(), breakable: false, []), rest) } else {
    (first, ..rest).map(row => (row, []))
  }
}

#let tabulate(part) = {
  show figure: set block(breakable: not part.is_short)
  let note = table.cell(colspan: part.widths.len(), align: left, text(8.5pt, rich(part.note)))
  figure(kind: table, caption: rich(part.caption), {
    table(
      columns: (..part.widths.map(width => width * 1pt), 0pt),
      align: part.numeric.map(numeric => if numeric { right } else { left }),
      inset: (x, y) => (left: 4.5pt + part.indents.at(x, default: 0) * 1pt, right: 4.5pt, y: 3pt),
      table.header(
        table.hline(stroke: 0.7pt),
        ..part.headings.map(words => table.cell(align: bottom, rich(words))),
        [],
        table.hline(stroke: 0.45pt),
      ),
      ..part.groups
        .zip(part.short_groups)
        .map(cells)
        .intersperse(if part.ruled { table.hline(stroke: 0.25pt + luma(170)) } else { () })
        .flatten(),
      table.hline(stroke: 0.7pt),
      ..if part.note != "" { (table.footer(repeat: false, note),) },
    )
  })
}

#align(center, {
  v(1em)
  title(text(20pt, rich(data.identifier)))
  if data.title != "" { par(text(14pt, rich(data.title))) }
  par(text(fill: grey, rich(data.byline)))
  v(1.2em)
})
#text(9.5pt, outline(title: none, depth: 1))

#let annexes = 0
#for (i, part) in data.parts.enumerate() {
  if part.is == "heading" and part.annex {
    if annexes == 0 { counter(heading).update(0) }
    annexes += 1
    heading(numbering: n => "Annex " + numbering("A", n), rich(part.text))
  } else if part.is == "heading" {
    heading(level: part.level, rich(part.text))
  } else if part.is == "paragraph" {
    let leads = data.parts.at(i + 1, default: part).is == "equation"
    block(sticky: leads, par(rich(part.text)))
  } else if part.is == "item" {
    list.item(rich(part.text))
  } else if part.is == "equation" {
    eval("$ " + part.math + " $", mode: "markup")
  } else if part.is == "table" {
    tabulate(part)
  } else {
    figure(image(part.file, width: part.width * 1in, alt: part.alt), caption: rich(part.caption))
  }
}
