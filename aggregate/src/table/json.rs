//! A table for another program.

use std::io::{self, BufWriter, Write};

use super::cell::quoted;
use super::heading::{Claim, distinct};
use super::part::Part;

pub(super) fn write(parts: &[Part], writer: impl Write) -> io::Result<()> {
    let mut writer = BufWriter::new(writer);
    if let [only] = parts {
        write_rows(only, &mut writer)?;
    } else {
        let titles = distinct(parts.iter().map(|part| (part.title().to_owned(), Claim::Field)));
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
    let mut line = String::new();
    write!(writer, "[")?;
    for row in 0..part.rows {
        line.replace_range(.., if row == 0 { "{" } else { ",\n{" });
        for (place, (name, column)) in names.iter().zip(part.columns()).enumerate() {
            line.extend([if place == 0 { "" } else { "," }, name, ":"]);
            column.get(row).write_json(&mut line);
        }
        line.push('}');
        writer.write_all(line.as_bytes())?;
    }
    write!(writer, "]")
}
