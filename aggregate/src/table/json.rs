//! A table for another program.

use std::io::{self, BufWriter, Write};

use super::cell::{json, quoted};
use super::part::{Part, distinct};

pub(super) fn write(parts: &[Part], writer: impl Write) -> io::Result<()> {
    let mut writer = BufWriter::new(writer);
    if let [only] = parts {
        write_rows(only, &mut writer)?;
    } else {
        let titles = distinct(parts.iter().map(|part| part.title().to_owned()));
        for (place, (part, title)) in parts.iter().zip(titles).enumerate() {
            write!(writer, "{}{}:", if place == 0 { "{" } else { ",\n" }, quoted(&title))?;
            write_rows(part, &mut writer)?;
        }
        write!(writer, "}}")?;
    }
    writeln!(writer)?;
    writer.flush()
}

fn write_rows(part: &Part, writer: &mut impl Write) -> io::Result<()> {
    let names: Vec<String> = part.header().iter().map(|name| quoted(name)).collect();
    write!(writer, "[")?;
    for (place, row) in part.rows.iter().enumerate() {
        let fields: Vec<String> =
            names.iter().zip(row).map(|(name, cell)| format!("{name}:{}", json(cell))).collect();
        write!(writer, "{}{{{}}}", if place == 0 { "" } else { ",\n" }, fields.join(","))?;
    }
    write!(writer, "]")
}
