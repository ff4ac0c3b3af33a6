//! SPSA input: a line for each parameter, of `name, type, value, min, max, c_end, r_end` for OpenBench,
//! and without the type for Fishtest.

use genitor_datasets::{InputError, Line, Marks, Text, grouped_number};

use super::conversion::{Conversion, Converted, number};

pub(super) fn is_spsa(text: &Text) -> bool {
    // irace's values stand in brackets, and may be `int` or `float` too.
    let is_typed =
        |line: Line<'_>| !line.text().contains('(') && is_integer(&fields(line)).is_some();
    let figures = |line| fields(line).iter().rev().copied().take_while(is_number).count();
    lines(text).any(|line| is_typed(line) || figures(line) >= 5)
}

pub(super) fn convert(text: &Text) -> Result<Conversion, InputError> {
    // A title or a row of headings has no number among its fields.
    let is_title = |line: &Line<'_>| !fields(*line).iter().any(is_number);
    let cells: Vec<_> = lines(text).flat_map(fields).collect();
    let marks = Marks::of(cells.iter().copied(), false);
    let genes = lines(text).skip_while(is_title).map(|line| gene(line, marks));
    let genes = genes.collect::<Result<Vec<_>, _>>()?;
    let loss = "the last two numbers of each line, c_end and r_end, are left out: genitor learns \
                its own step sizes";
    let losses = genes.first().map(|first| InputError::at_line(text.name(), first.line, loss));
    let template = "PROGRAM --seed={seed} {genes}".to_owned();
    Ok(Conversion {
        direction: Some("maximise"),
        genes,
        template,
        score: None,
        losses: Vec::from_iter(losses),
    })
}

fn lines(text: &Text) -> impl Iterator<Item = Line<'_>> {
    text.lines().filter(|line| !line.is_comment() && !fields(*line).is_empty())
}

fn fields(line: Line<'_>) -> Vec<&str> {
    let data = line.text().split('#').next().unwrap_or_default();
    let split = |marks: &[char]| -> Vec<_> {
        let fields = data.split(marks).map(|field| field.trim().trim_matches('"').trim());
        fields.filter(|field| !field.is_empty()).collect()
    };
    // Between semicolons or tabs, a comma may be a decimal mark.
    let wide = split(&[';', '\t']);
    let is_whole = wide.len() >= 6 && wide.iter().all(|field| !field.ends_with(','));
    if is_whole { wide } else { split(&[',', ';', '\t']) }
}

fn is_number(field: &&str) -> bool {
    ['.', ','].iter().any(|mark| grouped_number(field, *mark).is_some())
}

/// Whether the type is `int` or `float`, if it is either.
fn is_integer(fields: &[&str]) -> Option<bool> {
    let kind = fields.get(1)?.to_lowercase();
    matches!(&*kind, "int" | "float").then(|| kind == "int")
}

fn gene(line: Line<'_>, marks: Marks) -> Result<Converted, InputError> {
    let fields = fields(line);
    let is_integer = is_integer(&fields);
    let &[start, min, max, c_end, r_end] = &fields[1 + usize::from(is_integer.is_some())..] else {
        return Err(line.error(
            "expected name, int or float, value, min, max, c_end, r_end; or the same with no type",
        ));
    };
    let parse = |text| match marks.weight(text) {
        Ok(weight) => {
            weight.number().ok_or_else(|| line.error(format!("`{text}` is not a number")))
        }
        Err(cause) => Err(line.error(format!("a figure {cause}"))),
    };
    let [start, min, max] = [parse(start)?, parse(min)?, parse(max)?];
    let [c_end, r_end] = [c_end, r_end].map(|text| parse(text).ok());
    // Fishtest sends whole numbers, unless these figures would make no sense as such.
    let is_integer = is_integer.unwrap_or_else(|| {
        let is_fine = start.fract() != 0.0 && c_end.is_some_and(|c_end| c_end < 0.5);
        min.fract() == 0.0 && max.fract() == 0.0 && !is_fine
    });
    // A tune's own output has fractions, which the engine is sent rounded.
    let start = number(if is_integer { start.round() } else { start });
    // SPSA never moves a parameter that it does not perturb, or does not learn.
    let keys = if c_end == Some(0.0) || r_end == Some(0.0) {
        vec![("fixed", start)]
    } else {
        let range = [("min", number(min)), ("max", number(max))];
        let integer = is_integer.then(|| ("integer", true.to_string()));
        range.into_iter().chain(integer).chain([("start", start)]).collect()
    };
    Ok(Converted { line: line.number(), name: fields[0].to_owned(), keys })
}
