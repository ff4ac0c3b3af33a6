//! The chain and blueprint players as one C++14 file, for the judge.
//!
//! The program in this folder is a second, plain implementation of them: one board at a time, with no vector code.
//! Without its lookahead it makes the same moves, so it keeps their order of arithmetic and their ways of breaking
//! ties. The export joins its files, shortens them, and appends the weights.

use genitor_datasets::Settings;

use super::blueprint::{Design, Edition};
use super::chain;
use super::problem::{Kind, PROBLEM, Setup, stand_in_weights};
use super::rules::COLOURS;
use crate::{LoadError, Setting, SettingError, Weights, canonical_settings};

/// Each after those that it includes.
const SOURCES: [&str; 12] = [
    include_str!("board.hpp"),
    include_str!("weights.hpp"),
    include_str!("lookahead.hpp"),
    include_str!("chain_weights.hpp"),
    include_str!("forecast.hpp"),
    include_str!("prospects.hpp"),
    include_str!("chain.hpp"),
    include_str!("column_game.hpp"),
    include_str!("drawing.hpp"),
    include_str!("prices.hpp"),
    include_str!("builder.hpp"),
    include_str!("main.cpp"),
];

/// Those that take most room in the program, and are neither the standard library's nor in a string.
const COMMON_NAMES: [&str; 8] =
    ["board", "cascade", "cells", "columns", "drawing", "heights", "lookahead", "position"];

/// A C++14 program that plays Colour Brick in the judge's format, within `seconds` of processor time a game. With
/// too little, such as a millisecond, it never looks ahead.
///
/// Each of `weights` is as for [`Weights::load`], and plays the numbers of colours that it is for: those of a
/// bundled set, that in a file's settings, or else all that its player can. The best bundled weights play the rest.
pub fn colour_brick_submission(weights: &[String], seconds: f64) -> Result<String, LoadError> {
    let mut chosen = Vec::new();
    for name in weights {
        for (colours, weights) in uses_of(name)? {
            if chosen.iter().any(|(other, _)| *other == colours) {
                let cause =
                    format!("two of the weights are for {colours}; give one for each number");
                return Err(SettingError::new("colours", cause).into());
            }
            chosen.push((colours, weights));
        }
    }
    let mut program = format!(
        "// Colour Brick (SPOJ problem BRICKGM), from `genitor submission` {}.\n{}\
         double seconds(){{return {seconds:?};}}\nEntry entry(int colours){{switch(colours){{\n",
        env!("CARGO_PKG_VERSION"),
        shortened(&abbreviated(&SOURCES.concat()))
    );
    for colours in COLOURS {
        let entry = match chosen.iter().find(|(other, _)| *other == colours) {
            Some((_, weights)) => entry(weights),
            None => entry(&Weights::load(&PROBLEM, None, &for_colours(colours))?),
        };
        program += &format!("case {colours}:return{};\n", entry?);
    }
    Ok(program + "default:return{};}}\n")
}

fn for_colours(colours: u8) -> Settings {
    Settings::from([("colours", colours)])
}

/// The numbers of colours that the weights called `name` are for, with the weights for each.
fn uses_of(name: &str) -> Result<Vec<(u8, Weights)>, LoadError> {
    let (mut uses, mut refusal) = (Vec::new(), None);
    let is_bundled = Weights::bundled_set(&PROBLEM, name).is_some();
    // A file is read once, since it may be a pipe.
    let file = (!is_bundled).then(|| Weights::read(&PROBLEM, name)).transpose()?;
    for colours in COLOURS {
        let loaded = match &file {
            Some((text, file)) => {
                Weights::of_file(&PROBLEM, text, file.clone(), &for_colours(colours))
            }
            None => Weights::bundled(
                &PROBLEM,
                Weights::bundled_set(&PROBLEM, name),
                &for_colours(colours),
            ),
        };
        match loaded {
            Ok(weights) if is_for(&weights, colours)? => uses.push((colours, weights)),
            Ok(_) => {}
            Err(error) => refusal = refusal.or(Some(error)),
        }
    }
    match (uses.is_empty(), &file, refusal) {
        // Its own settings give the truest cause.
        (true, Some((text, file)), Some(error)) => {
            Weights::of_file(&PROBLEM, text, file.clone(), &Settings::default()).and(Err(error))
        }
        _ => Ok(uses),
    }
}

fn is_for(weights: &Weights, colours: u8) -> Result<bool, SettingError> {
    let own = canonical_settings(&PROBLEM, &weights.file.settings)?;
    Ok(Setting::optional(&own, "colours")?.is_none_or(|own: u8| own == colours))
}

/// The initialiser of the program's `Entry`.
fn entry(weights: &Weights) -> Result<String, SettingError> {
    let setup = Setup::new(&weights.settings)?;
    let colours = setup.size.colours;
    let edition = match setup.kind {
        Kind::Chain => return Ok(format!("{{{},{{}},{{}},0,0,0}}", floats(&weights.values))),
        Kind::Blueprint(edition) => edition,
        Kind::Classic => {
            let cause = "a submission has the chain and blueprint players, and not `classic`";
            return Err(SettingError::new("player", cause));
        }
    };
    let design = setup.design.or_else(|| Design::of(edition, colours));
    let Design { lit, trigger } = design.expect("the settings have been checked");
    let columns = list(lit.columns.iter().map(|column| list(column.iter().map(u8::to_string))));
    let (chain, own) = (floats(stand_in_weights(colours)), floats(&weights.values));
    let (erosion, idling) = edition.erosion_and_idling();
    Ok(format!("{{{chain},{own},{columns},{trigger},{erosion:?}f,{idling:?}f}}"))
}

/// In the players' own precision, and exactly.
fn floats(values: &[f64]) -> String {
    list(values.iter().map(|&value| match value as f32 {
        f32::INFINITY => "INFINITY".to_owned(),
        f32::NEG_INFINITY => "-INFINITY".to_owned(),
        value => format!("{value:?}f"),
    }))
}

fn list(items: impl Iterator<Item = String>) -> String {
    format!("{{{}}}", Vec::from_iter(items).join(","))
}

/// With a number for each of the [`COMMON_NAMES`], and each gene's name that has a `_`.
fn abbreviated(source: &str) -> String {
    let genes = [chain::genes(), Edition::Second.genes()].concat();
    let long_names = genes.iter().map(|gene| gene.name.as_str()).filter(|name| name.contains('_'));
    let names: Vec<_> = COMMON_NAMES.into_iter().chain(long_names).collect();
    let short = |piece: &str| {
        let name = piece.trim_end_matches(|c| !is_in_name(c));
        let number = names.iter().position(|&other| other == name);
        number
            .map_or_else(|| piece.to_owned(), |number| format!("g{number}{}", &piece[name.len()..]))
    };
    source.split_inclusive(|c| !is_in_name(c)).map(short).collect()
}

fn is_in_name(c: char) -> bool {
    c.is_alphanumeric() || c == '_'
}

/// The files as one, with only the spaces that part two tokens. No string in them may hold `//`.
fn shortened(source: &str) -> String {
    let mut short = String::new();
    for line in source.lines().filter_map(|line| line.split("//").next()).map(str::trim) {
        if line.is_empty() || line == "#pragma once" || line.starts_with("#include \"") {
            continue;
        }
        if line.starts_with('#') || line.contains(['"', '\'']) {
            short += line;
        } else {
            for word in line.split_whitespace() {
                let is_operator = |c: char| "+-*/&|<>=!:".contains(c);
                let would_join = [is_in_name, is_operator]
                    .iter()
                    .any(|is| short.ends_with(is) && word.starts_with(is));
                short.extend([if would_join { " " } else { "" }, word]);
            }
        }
        short.push('\n');
    }
    short
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn shortening_keeps_tokens_apart_and_strings_whole() {
        let source = "#pragma once\n#include \"a.hpp\"\n#include <b>\n\n  int a = b - -c; // d\n  e(\"f  g\");\n";
        assert_eq!(shortened(source), "#include <b>\nint a=b- -c;\ne(\"f  g\");\n");
    }

    #[test]
    fn the_longest_weights_fit_in_the_judges_limit() {
        let program = colour_brick_submission(&[], 9.0).unwrap();
        let (code, entries) = program.split_once("case 3:").unwrap();
        let longest =
            |word: &str| if word.ends_with('f') { "-0.000123456789f".len() } else { word.len() };
        let entries: usize = entries.split([',', '{', '}']).map(|word| longest(word) + 1).sum();
        // A drawing of one's own may fill the board.
        assert!(code.len() + entries + 200 <= 50_000, "{} + {entries}", code.len());
    }
}
