//! Speed-up against threads as an SVG picture, on two logarithmic axes.

const TICKS: [u32; 6] = [1, 4, 16, 64, 256, 1024];
const COLOURS: [&str; 2] = ["#0b6bcb", "#c4500a"];
const GREY: &str = "#667";

/// The plot's edges.
const LEFT: f64 = 70.0;
const RIGHT: f64 = 610.0;
const TOP: f64 = 20.0;
const BOTTOM: f64 = 370.0;

pub(crate) struct Line {
    pub(crate) label: String,
    pub(crate) colour: usize,
    pub(crate) is_dashed: bool,
    /// Threads, and how many times sooner they are.
    pub(crate) points: Vec<(u32, f64)>,
}

/// Where a value lies along an axis, from 0 at the first tick to 1 at the last.
fn along(value: f64) -> f64 {
    value.log(TICKS[TICKS.len() - 1].into())
}

fn x(threads: u32) -> f64 {
    LEFT + (RIGHT - LEFT) * along(threads.into())
}

fn y(sooner: f64) -> f64 {
    BOTTOM - (BOTTOM - TOP) * along(sooner)
}

fn text(x: f64, y: f64, anchor: &str, text: &str) -> String {
    format!(r#"<text x="{x:.1}" y="{y:.1}" text-anchor="{anchor}" fill="{GREY}">{text}</text>"#)
}

fn path(points: &[(f64, f64)], style: &str) -> String {
    let points: Vec<_> = points.iter().map(|(x, y)| format!("{x:.1},{y:.1}")).collect();
    format!(r#"<polyline points="{}" fill="none" {style}/>"#, points.join(" "))
}

fn axes() -> Vec<String> {
    let mut parts = Vec::new();
    for tick in TICKS {
        let (x, y, grid) = (x(tick), y(tick.into()), r##"stroke="#e4e4e8""##);
        parts.push(path(&[(x, TOP), (x, BOTTOM)], grid));
        parts.push(path(&[(LEFT, y), (RIGHT, y)], grid));
        parts.push(text(x, BOTTOM + 20.0, "middle", &tick.to_string()));
        parts.push(text(LEFT - 8.0, y + 4.0, "end", &tick.to_string()));
    }
    parts.push(text((LEFT + RIGHT) / 2.0, BOTTOM + 42.0, "middle", "threads"));
    let title = text(-(TOP + BOTTOM) / 2.0, 22.0, "middle", "times sooner than one thread");
    parts.push(format!(r#"<g transform="rotate(-90)">{title}</g>"#));
    parts.push(path(&[(LEFT, BOTTOM), (RIGHT, TOP)], r##"stroke="#aab""##));
    parts.push(text(RIGHT - 50.0, TOP + 20.0, "end", "linear"));
    parts
}

/// A line, and its entry at this `place` in the key.
fn draw(place: usize, line: &Line) -> Vec<String> {
    let colour = COLOURS[line.colour % COLOURS.len()];
    let dashes = if line.is_dashed { "6 4" } else { "none" };
    let style = format!(r#"stroke="{colour}" stroke-width="2" stroke-dasharray="{dashes}""#);
    let points: Vec<_> = line.points.iter().map(|&(t, sooner)| (x(t), y(sooner))).collect();
    let dot = |(x, y): &_| format!(r#"<circle cx="{x:.1}" cy="{y:.1}" r="3" fill="{colour}"/>"#);
    let key = TOP + 18.0 + 18.0 * place as f64;
    let mut parts = vec![
        path(&points, &style),
        path(&[(LEFT + 12.0, key), (LEFT + 40.0, key)], &style),
        text(LEFT + 48.0, key + 4.0, "start", &line.label),
    ];
    parts.extend(points.iter().map(dot));
    parts
}

pub(crate) fn svg(lines: &[Line]) -> String {
    let mut parts = vec![
        r#"<svg xmlns="http://www.w3.org/2000/svg" width="640" height="425" font-family="sans-serif" font-size="13">"#.to_owned(),
        r#"<rect width="100%" height="100%" fill="white"/>"#.to_owned(),
    ];
    parts.extend(axes());
    parts.extend(lines.iter().enumerate().flat_map(|(place, line)| draw(place, line)));
    parts.join("\n") + "\n</svg>\n"
}
