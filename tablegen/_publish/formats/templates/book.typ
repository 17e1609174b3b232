// The look of the PDF. formats/typst.py writes calls to these functions.
// Only the fonts built into Typst are used, and no package.

#let blue-ink = rgb("#17456e")
#let muted = luma(85)
#let table-size = 9pt

#let pages(title, body) = {
  set document(title: title, date: none)
  set page(paper: "a4", margin: (x: 20mm, top: 24mm, bottom: 22mm))
  set text(font: "New Computer Modern", size: 10.5pt, lang: "en", region: "gb")
  set par(justify: true, leading: 0.62em, spacing: 0.95em)
  show raw.where(block: true): set text(size: 8pt)
  show math.equation.where(block: false): box
  body
}

#let running-head = context {
  let chapters = query(heading.where(level: 1)).filter(h => h.location().page() <= here().page())
  if chapters.len() > 0 and chapters.last().location().page() < here().page() {
    set text(size: 9pt, fill: muted)
    emph(chapters.last().body)
  }
}

#let leader = repeat(gap: 0.45em)[.]

#let list-of-tables = context {
  set text(size: 9.5pt)
  set par(justify: false)
  show link: set text(fill: black)
  for entry in query(metadata).filter(it => it.value != none) {
    let (number, title) = entry.value
    let place = entry.location()
    block(above: if number.ends-with(".1") { 1.3em } else { 0.6em }, link(place, grid(
      columns: (13mm, 1fr, 8mm),
      align: (left, left, right + bottom),
      number.split().last(), [#title #box(width: 1fr, leader)], str(place.page()),
    )))
  }
}

#let book(plain-title, title, version, preface, body) = pages(plain-title, {
  page(align(center, {
    set par(justify: false)
    v(28%)
    line(length: 100%, stroke: 1pt + blue-ink)
    v(8mm)
    text(size: 27pt, hyphenate: false, ligatures: false, title)
    v(4mm)
    text(size: 13pt, style: "italic")[Critical values, each with a known error]
    v(8mm)
    line(length: 100%, stroke: 0.4pt + blue-ink)
    v(1fr)
    text(size: 12pt)[lifecrit #version]
  }))
  set page(header: running-head, numbering: "1")
  show heading: set text(fill: blue-ink, hyphenate: false)
  show heading: set par(justify: false)
  show heading.where(level: 1): it => {
    pagebreak(weak: true)
    block(below: 7mm, {
      if it.numbering != none {
        text(size: 11pt, weight: "regular", smallcaps[Chapter #counter(heading).display("1")])
        v(4mm, weak: true)
      }
      text(size: 19pt, it.body)
    })
  }
  show heading.where(level: 2): set text(size: 12.5pt)
  show heading.where(level: 2): set block(above: 1.6em, below: 0.9em)
  show heading.where(level: 3): set text(size: 10.5pt)
  show heading.where(level: 3): set block(above: 1.5em, below: 0.9em)
  show link: set text(fill: blue-ink)

  heading(level: 1, outlined: false)[Contents]
  {
    set outline.entry(fill: leader)
    set block(spacing: 0.9em)
    show link: set text(fill: black)
    show outline.entry: it => link(it.element.location(), grid(
      columns: (8mm, 1fr), it.prefix(), it.inner(),
    ))
    outline(title: none, depth: 1)
  }
  v(8mm)
  heading(level: 2)[How to read the tables]
  preface
  heading(level: 1, outlined: false)[List of tables]
  list-of-tables
  show heading.where(level: 1).or(heading.where(level: 2)): set heading(numbering: "1.1")
  body
})

#let anchor(name, listed: none) = [#metadata(listed)#label(name)]

#let chapter(name, title) = {
  heading(level: 1, title)
  anchor(name)
}

#let definitions(..parts) = block(above: 1.3em, below: 1.3em, grid(
  columns: (36mm, 1fr),
  row-gutter: 0.8em,
  ..parts.pos().enumerate().map(((i, part)) => if calc.even(i) { emph(part) } else { part }),
))

#let example(code) = block(
  width: 100%,
  inset: (x: 3mm, y: 2.5mm),
  fill: luma(246),
  breakable: false,
  {
    set par(justify: false, leading: 0.6em)
    raw(code, block: true)
  },
)

#let plots(name, number, caption, images) = block(breakable: false, above: 1.2em, below: 1.5em, {
  anchor(name)
  let columns = (50%,) * calc.min(images.len(), 2)
  align(center, grid(columns: columns, row-gutter: 1mm, ..images))
  v(2mm, weak: true)
  text(size: 9.5pt)[*#number.* #caption]
})

#let raised(mark) = super(typographic: false, size: 0.72em, mark)
#let beside(aside) = text(size: 0.85em, fill: muted)[(#aside)]

// A function that sets a column's numbers, all as wide as the widest and aligned at the point.
#let aligner(shape) = {
  let width(body) = measure(text(size: table-size, body)).width / table-size * 1em
  let (before, after) = (width(shape.whole), width(shape.fraction))
  let inline-aside = shape.aside != "" and not shape.stacks
  let gap = if not inline-aside { 0em } else if shape.marks { 0.55em } else { 0.25em }
  let last = if inline-aside { width(beside(shape.aside)) } else { 0em }
  cell => {
    if type(cell) != array { return cell }
    let (whole, fraction, exponent, mark, aside, is-strong) = cell
    let weigh = if is-strong { strong } else { it => it }
    // A mark hangs in the space between columns.
    let marked = if mark != "" { raised(mark) + h(-width(raised(mark))) }
    let number = if exponent != "" {
      weigh[#whole#fraction#sym.times;10#raised(exponent)] + marked
    } else if whole + fraction == "" {
      let side = h((before + after - width[---]) / 2)
      side + [---] + marked + side
    } else {
      h(before - width(weigh(whole))) + weigh(whole + fraction) + marked
      h(after - width(weigh(fraction)))
    }
    if shape.stacks {
      box(number) + if aside != "" { linebreak() + beside(aside) }
    } else {
      let shown = if aside != "" { beside(aside) } else { [] }
      box(number + h(gap) + shown + h(last - width(shown)))
    }
  }
}

#let header-cells(headers) = {
  for (level, row) in headers.enumerate() {
    let spans = level + 1 < headers.len()
    for (body, width) in row {
      let is-ruled = spans and body != none
      (table.cell(colspan: width, inset: (top: 0.45em, bottom: if spans { 0.1em } else { 0.5em }), {
        body
        if is-ruled { v(0.45em) + place(bottom, line(length: 100%, stroke: 0.3pt)) }
      }),)
    }
  }
}

#let tabular(
  name: "", number: none, title: [], caption: none, notes: (), shapes: (), headers: (), gaps: (),
  rows: (),
) = context {
  let room = page.width - 40mm
  let aligners = shapes.map(aligner)
  let cells = rows.map(row => row.zip(aligners).map(((cell, align)) => align(cell))).flatten()
  let wraps = shapes.any(shape => shape.wraps)
  let count = shapes.len()
  set par(justify: false, leading: 0.45em)

  // The least width of each column, from its heading and its widest cell.
  let needs = range(count).map(i => {
    let sample = rows.map(row => row.at(i))
    let texts = sample.filter(cell => type(cell) != array or cell.at(2) != "").dedup()
    let widest = (headers.last().at(i).first(), ..(texts + sample.slice(0, 1)).map(aligners.at(i)))
    let width = calc.max(..widest.map(body => measure(text(size: table-size, [#body])).width))
    if shapes.at(i).wraps { calc.min(width, 38mm) } else { width }
  })
  let least-gap = 1.0 * table-size
  let scale = calc.min(1, room / (needs.sum() + count * least-gap))
  let gap = calc.min(room / scale - needs.sum(), count * 2.4 * table-size) / count * scale
  if wraps { gap = least-gap * scale }

  let heading = {
    set align(left)
    // These may be a user's words, in which two hyphens must not become a dash.
    set text(size: 10pt, ligatures: false)
    strong(if number != none [#number. ] + title)
    if caption != none { linebreak() + text(size: 9.5pt, caption) }
  }
  // A table of forty rows or so has a page to itself, and room to breathe.
  let pad = if rows.len() <= 42 { 0.36em } else { 0.25em }
  let body = table(
    columns: shapes.map(shape => if shape.wraps { 1fr } else { auto }),
    stroke: none,
    align: (x, y) => {
      let across = if shapes.at(x).text and y >= headers.len() { left } else { center }
      across + if y <= headers.len() { bottom } else { top }
    },
    inset: (x, y) => (
      x: gap / 2,
      top: if y - headers.len() - 1 in (0, ..gaps) { pad + 0.6em } else { pad },
      bottom: if y == headers.len() + rows.len() { 0.6em } else { pad },
    ),
    table.header(
      // Empty on the table's first page; on the others it says that the table goes on.
      table.cell(colspan: count, inset: 0pt, context {
        if number != none and locate(label(name)).page() < here().page() {
          place(bottom + left, dy: -0.6em, emph[#number, continued])
        }
      }),
      table.hline(stroke: 0.8pt),
      ..header-cells(headers),
      table.hline(stroke: 0.4pt),
    ),
    ..cells,
    table.footer(table.hline(stroke: 0.8pt), table.cell(colspan: count, inset: 0pt)[]),
  )
  let whole = {
    block(sticky: true, below: 0.8em, anchor(name, listed: (number, title)) + heading)
    text(size: table-size * scale, body)
    set text(size: 8.5pt)
    for (mark, note) in notes {
      block(above: 0.65em, if mark != "" { raised(mark) + h(0.25em) } + note)
    }
  }
  // A table that fits a page is kept on one. Any other must break, or its last rows would be lost.
  let fits = rows.len() <= 55 and measure(whole, width: room).height < page.height - 50mm
  block(above: 1.6em, below: 1.6em, width: 100%, breakable: not fits, whole)
}
