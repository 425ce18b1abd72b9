//! The distribution of theories as a bar chart in SVG. No text in it comes from the input.

use std::fmt::Write;

use sigmastar_fragment::Decidability;

use super::tally::{GROUPS, Tally};

const WIDTH: usize = 760;
const MARGIN: usize = 24;
const ROW: usize = 24;
const BAR_LEFT: usize = 92;
const LONGEST_BAR: f64 = 510.0;

/// From Okabe and Ito's palette, which stays distinct to the colour-blind.
const COLOURS: [(Decidability, &str); 4] = [
    (Decidability::PspaceComplete, "#0072b2"),
    (Decidability::Decidable, "#56b4e9"),
    (Decidability::Open, "#e69f00"),
    (Decidability::Undecidable, "#b03a00"),
];

fn text(svg: &mut String, x: f64, y: usize, style: &str, content: &str) {
    _ = writeln!(svg, r#"<text x="{x:.1}" y="{y}"{style}>{content}</text>"#);
}

/// A bar that sits on the baseline `y`.
fn bar(svg: &mut String, x: usize, y: usize, width: f64, colour: &str) {
    let top = y - 13;
    _ = writeln!(
        svg,
        r#"<rect x="{x}" y="{top}" width="{width:.1}" height="16" fill="{colour}"/>"#
    );
}

pub fn draw(tally: &Tally) -> String {
    let (mut svg, left) = (String::new(), MARGIN as f64);
    let title = format!(
        "Theories of {} files: {:.1}% lie in a decidable one",
        tally.total(),
        tally.percent(tally.decidable())
    );
    text(&mut svg, left, 36, r#" font-size="18" font-weight="bold""#, &title);
    let (mut x, mut y) = (MARGIN, 66);
    for (decidability, colour) in COLOURS {
        bar(&mut svg, x, y, 16.0, colour);
        text(&mut svg, (x + 22) as f64, y, "", decidability.name());
        x += 48 + 9 * decidability.name().len();
    }

    let groups = GROUPS.map(|(word_equations, heading)| (heading, tally.rows(word_equations)));
    let most = groups.iter().flat_map(|(_, rows)| rows).map(|row| row.1).max().unwrap_or(1);
    for (heading, rows) in groups.iter().filter(|(_, rows)| !rows.is_empty()) {
        y += ROW + 14;
        text(&mut svg, left, y, r#" font-weight="bold""#, heading);
        for &(theory, count) in rows {
            y += ROW;
            let name = theory.to_string().replace('_', r#"<tspan dy="3" font-size="12">"#);
            text(&mut svg, left + 10.0, y, "", &(name + "</tspan>"));
            let colour = COLOURS.iter().find(|c| c.0 == theory.status().decidability);
            let width = (LONGEST_BAR * count as f64 / most as f64).max(2.0);
            bar(&mut svg, BAR_LEFT, y, width, colour.map_or("grey", |c| c.1));
            let label = format!("{count} ({:.2}%)", tally.percent(count));
            text(&mut svg, BAR_LEFT as f64 + width + 8.0, y, "", &label);
        }
    }
    let height = y + MARGIN;
    format!(
        r##"<svg xmlns="http://www.w3.org/2000/svg" width="{WIDTH}" height="{height}" viewBox="0 0 {WIDTH} {height}" font-family="sans-serif" font-size="14" fill="#222">
<title>{title}</title>
<rect width="100%" height="100%" fill="white"/>
{svg}</svg>
"##
    )
}
