//! Game IDs of Net that do not stand as a plain `WxH:` word: inside a link, or with one number for
//! a square. Its random seeds and bare parameters look much alike, and hold no board.

use genitor_datasets::{InputError, Line};

use super::net;
use crate::links::unescaped;
use crate::problems::pipes::board::Board;

const WHERE_TO_FIND_IT: &str = "give the game ID, such as `4x2:269817b1`, which Net shows under \
    Game > Specific, and its web page as the link `by game ID`";

/// Something that starts with Net's parameters, such as `7x7wb0.2`.
struct Mention<'a> {
    parameters: &'a str,
    rest: &'a str,
}

impl<'a> Mention<'a> {
    /// Every one in `text` that starts a word or a part of a link.
    fn all(text: &'a str) -> impl Iterator<Item = Self> {
        let opens = |c: char| c.is_whitespace() || "#?=:/\"'`(<[,;".contains(c);
        let starts = text.match_indices(opens).map(|(at, mark)| at + mark.len());
        [0].into_iter().chain(starts).filter_map(|start| {
            let text = &text[start..];
            let end = text.find(|c: char| !c.is_ascii_digit() && !"xwba.XWBA".contains(c));
            let (parameters, rest) = text.split_at(end.unwrap_or(text.len()));
            let options = parameters.trim_start_matches(|c: char| c.is_ascii_digit());
            let is_size = options.len() < parameters.len() && !options.starts_with('.');
            is_size.then_some(Self { parameters, rest })
        })
    }

    fn has_both_sides(&self) -> bool {
        self.parameters.contains(['x', 'X'])
    }

    /// The word after `mark`.
    fn after(&self, mark: char) -> Option<&'a str> {
        let rest = self.rest.strip_prefix(mark)?;
        rest.split(|c: char| !c.is_ascii_alphanumeric()).next().filter(|word| !word.is_empty())
    }

    /// The game ID, unless it is more like a time of day or a numbered title.
    fn id(&self) -> Option<String> {
        let cells = self.after(':')?;
        let is_square = cells.len() >= 4 && cells.chars().take(4).all(net::is_cell);
        (self.has_both_sides() || is_square).then(|| format!("{}:{cells}", self.parameters))
    }
}

/// The board of the one such game ID among `lines`, if there is any.
pub(super) fn read(lines: &[Line<'_>]) -> Result<Option<Board>, InputError> {
    let texts: Vec<_> = lines.iter().map(|line| unescaped(line.text())).collect();
    let mentions =
        || texts.iter().enumerate().flat_map(|(at, text)| Mention::all(text).map(move |m| (at, m)));
    let mut ids = mentions().filter_map(|(at, mention)| Some((at, mention.id()?)));
    if let Some((at, id)) = ids.next() {
        if texts[at].to_ascii_lowercase().contains("netslide") {
            return Err(lines[at].error("this is a game of Netslide, and not of Net"));
        } else if let Some((other, _)) = ids.find(|(_, other)| *other != id) {
            return Err(lines[other].error(net::SECOND_ID));
        }
        // Lines of nothing but cells go on with it.
        let runs_on = |line: &&Line<'_>| line.fields().flat_map(str::chars).all(net::is_cell);
        let more: Vec<_> = lines[at + 1..].iter().take_while(runs_on).copied().collect();
        return net::read_id(&lines[at], &id, &more).map(Some);
    }
    if let Some((at, Mention { parameters, .. })) = mentions().find(|(_, m)| m.after('#').is_some())
    {
        return Err(lines[at].error(format!(
            "`{parameters:.20}#` starts a random seed, which holds no board; {WHERE_TO_FIND_IT}"
        )));
    }
    let is_alone = |(at, mention): &(usize, Mention<'_>)| {
        mention.has_both_sides() && mention.rest.is_empty() && !texts[*at].contains(' ')
    };
    mentions().find(is_alone).map_or(Ok(None), |(at, Mention { parameters, .. })| {
        Err(lines[at].error(format!(
            "there is no board: `{parameters:.20}` is only its parameters; {WHERE_TO_FIND_IT}"
        )))
    })
}
