//! A layout as SVG. Arrowheads are paths of their own, since a marker needs an id, and two pictures
//! in one page would share it.

use std::fmt::Write;

use super::layout::{FONT_SIZE, LOOP_HEIGHT, Layout, RADIUS, Route};
use super::{Automaton, Edge};

const ARROW_LENGTH: f64 = 8.0;
/// The steepest angle at which an edge meets a state, which leaves the top to the loop.
const MAX_ANGLE: f64 = 0.95;

type Point = (f64, f64);

/// The shapes so far, by how they are painted.
#[derive(Default)]
struct Shapes {
    lines: String,
    solids: String,
}

pub(super) fn picture(automaton: &Automaton, layout: &Layout) -> String {
    let mut shapes = Shapes::default();
    for (state, &accepts) in automaton.accepts.iter().enumerate() {
        let (x, y) = centre(layout, state);
        for radius in [RADIUS].into_iter().chain(accepts.then_some(RADIUS - 3.5)) {
            _ = writeln!(shapes.lines, r#"<circle cx="{x:.1}" cy="{y:.1}" r="{radius}"/>"#);
        }
        shapes.text((x, y + 0.35 * FONT_SIZE), &state.to_string(), None);
    }
    let (x, y) = centre(layout, 0);
    _ = writeln!(shapes.lines, r#"<path d="M{:.1} {y:.1}h24"/>"#, x - RADIUS - 24.0);
    shapes.arrow((x - RADIUS, y), (1.0, 0.0));
    for (edge, route) in automaton.edges.iter().zip(&layout.routes) {
        let label = match route {
            Some(route) => shapes.route(layout, edge, route),
            None => shapes.ring(centre(layout, edge.from)),
        };
        let short = edge.short_label();
        shapes.text(label, &short, (short != edge.label).then_some(&edge.label));
    }
    let (width, height) = (layout.size.0.ceil(), layout.size.1.ceil());
    let (states, Shapes { lines, solids }) = (automaton.states(), shapes);
    let plural = if states == 1 { "" } else { "s" };
    format!(
        r#"<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{height}" viewBox="0 0 {width} {height}" role="img" aria-label="An automaton of {states} state{plural}">
<g fill="none" stroke="currentColor" stroke-width="1.2">
{lines}</g>
<g fill="currentColor" font-family="monospace" font-size="{FONT_SIZE}" text-anchor="middle">
{solids}</g>
</svg>
"#
    )
}

fn centre(layout: &Layout, slot: usize) -> Point {
    (layout.columns[layout.slots[slot].column].0, layout.slots[slot].y)
}

fn escaped(text: &str) -> String {
    text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;")
}

/// The point `distance` from `start` in `direction`.
fn towards(start: Point, direction: Point, distance: f64) -> Point {
    (start.0 + direction.0 * distance, start.1 + direction.1 * distance)
}

fn curve(path: &mut String, [a, b, end]: [Point; 3]) {
    _ = write!(path, "C{:.1} {:.1} {:.1} {:.1} {:.1} {:.1}", a.0, a.1, b.0, b.1, end.0, end.1);
}

impl Shapes {
    fn text(&mut self, (x, y): Point, text: &str, tooltip: Option<&String>) {
        let title = tooltip.map_or(String::new(), |tip| format!("<title>{}</title>", escaped(tip)));
        _ = writeln!(self.solids, r#"<text x="{x:.1}" y="{y:.1}">{title}{}</text>"#, escaped(text));
    }

    fn arrow(&mut self, tip: Point, direction: Point) {
        let base = towards(tip, direction, -ARROW_LENGTH);
        let [a, b] = [-3.2, 3.2].map(|side| towards(base, (-direction.1, direction.0), side));
        let corners = [tip, a, b].map(|(x, y)| format!("{x:.1} {y:.1}")).join(" ");
        _ = writeln!(self.solids, r#"<path d="M{corners}z"/>"#);
    }

    /// Draws the loop of the state at `centre`, and returns the place of its label.
    fn ring(&mut self, centre: Point) -> Point {
        let (out, back) = ((-0.4, -0.917), (0.4, -0.917));
        let (start, end) = (towards(centre, out, RADIUS), towards(centre, back, RADIUS));
        let mut path = format!("M{:.1} {:.1}", start.0, start.1);
        let reach = 1.4 * LOOP_HEIGHT;
        curve(&mut path, [towards(start, out, reach), towards(end, back, reach), end]);
        _ = writeln!(self.lines, r#"<path d="{path}"/>"#);
        self.arrow(end, (-0.3, 0.954));
        (centre.0, centre.1 - RADIUS - LOOP_HEIGHT - 3.0)
    }

    /// Draws an edge between two states, and returns the place of its label.
    fn route(&mut self, layout: &Layout, edge: &Edge, route: &Route) -> Point {
        let mut slots = route.slots.clone();
        let sense = if slots[0] == edge.from { 1.0 } else { -1.0 };
        if sense < 0.0 {
            slots.reverse();
        }
        // Where the edge enters and leaves each column between the states, level all the way.
        let level = slots[1..slots.len() - 1].iter().map(|&slot| {
            let half = sense * layout.columns[layout.slots[slot].column].1 / 2.0;
            [-half, half].map(|shift| towards(centre(layout, slot), (1.0, 0.0), shift))
        });
        let level: Vec<_> = level.collect();
        // The point of a state's rim that faces `other`, and the direction out of the state there.
        let rim = |state: usize, other: Point| {
            let middle = centre(layout, state);
            let (dx, dy) = (other.0 - middle.0, other.1 - middle.1);
            let angle = dy.atan2(dx.abs()).clamp(-MAX_ANGLE, MAX_ANGLE);
            let outwards = (angle.cos().copysign(dx), angle.sin());
            (towards(middle, outwards, RADIUS), outwards)
        };
        let (mut at, mut heading) = rim(edge.from, level[0][0]);
        let (tip, outwards) = rim(edge.to, level[level.len() - 1][1]);
        let mut path = format!("M{:.1} {:.1}", at.0, at.1);
        let mut bend = |path: &mut String, to: Point, back: Point, then: Point| {
            let reach = (to.0 - at.0).abs() / 2.0;
            curve(path, [towards(at, heading, reach), towards(to, back, reach), to]);
            (at, heading) = (then, (sense, 0.0));
        };
        for [entry, exit] in level {
            bend(&mut path, entry, (-sense, 0.0), exit);
            _ = write!(path, "H{:.1}", exit.0);
        }
        bend(&mut path, towards(tip, outwards, ARROW_LENGTH - 1.0), outwards, tip);
        _ = writeln!(self.lines, r#"<path d="{path}"/>"#);
        self.arrow(tip, (-outwards.0, -outwards.1));
        towards(centre(layout, route.label), (0.0, -1.0), 5.0)
    }
}
