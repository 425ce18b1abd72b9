//! Capturing groups, their names, and what refers to them.
//!
//! A reference may stand before its group, so a pattern that has any is read twice. The first
//! reading lists the groups and the references, and its tree is dropped.

use std::ops::Range;

use rustc_hash::FxHashMap;

use super::captures::{Expansion, Likeness, Slot};
use super::draft::{Draft, Kind, Slots};
use super::parser::{Atom, Grammar, Parser};
use super::{Flags, Node, Parsed, Side};
use crate::error::{ErrorKind, PatternError};

/// How a pattern speaks of a group.
#[derive(Clone)]
pub(super) enum Target {
    Number(u64),
    Name(String),
}

struct Group {
    name: Option<String>,
    /// Known once the group is closed.
    width: Option<(u64, u64)>,
    /// Where its body starts, and the flags there.
    body: (usize, Flags),
    slot: Option<usize>,
    call: Call,
}

/// The body of a group as a subroutine.
enum Call {
    Unread,
    BeingRead,
    Read(Draft),
}

#[derive(Default)]
pub(super) struct Groups {
    /// The number of the last group that was opened.
    pub count: usize,
    /// The groups with a slot that were passed so far.
    pub captures: usize,
    /// The references and conditions passed so far.
    pub readers: usize,
    /// The names in alternatives that can take part together with the present one.
    pub names_in_sight: Vec<String>,
    /// The groups around the present place.
    open: Vec<usize>,
    all: Vec<Group>,
    numbers: FxHashMap<String, Vec<usize>>,
    /// From the first reading: each target, its place, and how its text is compared if it is.
    uses: Vec<(Target, Range<usize>, Option<Likeness>)>,
    has_calls: bool,
    /// Set for the second reading.
    slots: Option<Vec<Slot>>,
}

impl Groups {
    /// The numbers of the groups that are meant, among those known. Of many with one name, just
    /// enough are listed that a reference to them is refused.
    fn find(&self, target: &Target) -> Vec<usize> {
        match *target {
            Target::Name(ref name) => {
                let namesakes = self.numbers.get(name).into_iter().flatten();
                namesakes.copied().take(Slots::BITS as usize + 1).collect()
            }
            Target::Number(n) if (1..=self.all.len() as u64).contains(&n) => vec![n as usize],
            Target::Number(_) => Vec::new(),
        }
    }

    /// Whether a second reading is due, so that widths may be too wide and the tree is not kept.
    pub fn is_provisional(&self) -> bool {
        self.slots.is_none() && (self.has_calls || !self.uses.is_empty())
    }

    /// Whether the target has been opened by now.
    pub fn has_seen(&self, target: &Target) -> bool {
        self.find(target).iter().any(|&number| number <= self.count)
    }

    pub fn is_open(&self, target: &Target) -> bool {
        self.find(target).iter().any(|number| self.open.contains(number))
    }

    /// Gives each group that is referred to a slot.
    fn make_slots(&mut self, text: &str) -> Parsed<Vec<Slot>> {
        let mut slots = Vec::<Slot>::new();
        for (target, span, likeness) in std::mem::take(&mut self.uses) {
            let error = |kind, message| Err(PatternError::new(kind, message, text, span.clone()));
            let numbers = self.find(&target);
            if numbers.is_empty() {
                return error(ErrorKind::Invalid, NO_SUCH_GROUP);
            }
            for number in numbers {
                let index = *self.all[number - 1].slot.get_or_insert_with(|| {
                    slots.push(Slot { likeness: None, span: span.clone() });
                    slots.len() - 1
                });
                if index == Slots::BITS as usize {
                    return error(ErrorKind::Unsupported, "over 64 groups are referred to");
                }
                let slot = &mut slots[index];
                slot.likeness = match (slot.likeness.take(), likeness.clone()) {
                    (Some(old), Some(new)) if old != new => Some(Likeness::Same),
                    (old, new) => old.or(new),
                };
            }
        }
        Ok(slots)
    }
}

const NO_SUCH_GROUP: &str = "there is no such group";

fn union(a: (u64, u64), b: (u64, u64)) -> (u64, u64) {
    (a.0.min(b.0), a.1.max(b.1))
}

impl<G: Grammar> Parser<'_, G> {
    pub fn pattern(mut self) -> Parsed<Node> {
        let start = (self.at, self.flags, self.dialect.clone());
        let (widens, mut root) = (self.flags.widens, self.whole()?);
        if self.groups.is_provisional() {
            self.groups.slots = Some(self.groups.make_slots(self.text)?);
            (self.groups.count, (self.at, self.flags, self.dialect)) = (0, start);
            root = self.whole()?;
            if widens {
                let wider = super::widen::bound(&root, true, &mut self.allowance);
                root = wider.map_err(|why| self.unsupported(0, why))?;
            }
            let expansion = Expansion {
                text: self.text,
                slots: self.groups.slots.as_deref().unwrap_or_default(),
                empty_round: G::EMPTY_ROUND,
                unset_is_empty: G::FORGETS_CAPTURES,
                allowance: &mut self.allowance,
                current: 0,
            };
            root = if root.node.is_some() { root } else { expansion.of(&root)? };
        }
        let root = self.allowance.admit(root).map_err(|why| self.unsupported(0, why))?;
        Ok(root.node.clone().expect("the expansion leaves no slot"))
    }

    pub fn capture(&mut self, start: usize) -> Parsed<Atom> {
        self.capture_as(start, None)
    }

    /// A group whose name has been read, from `name_start` to here.
    pub fn named_capture(&mut self, start: usize, name: &str, name_start: usize) -> Parsed<Atom> {
        let (number, groups) = (self.groups.count + 1, &mut self.groups);
        // Only in a branch reset can the number be taken already.
        let old_name = groups.all.get(number - 1).and_then(|group| group.name.as_deref());
        match old_name {
            Some(old) if old == name => return self.capture(start),
            Some(_) => return Err(self.invalid(name_start, "this group has another name already")),
            None => {}
        }
        let namesakes = groups.numbers.entry(name.to_owned()).or_default();
        namesakes.push(number);
        let clash = namesakes.len() > 1 && !self.flags.duplicate_names;
        if clash && groups.names_in_sight.iter().any(|other| other == name) {
            return Err(self.invalid(name_start, "two groups have this name"));
        }
        groups.names_in_sight.push(name.to_owned());
        self.capture_as(start, Some(name.to_owned()))
    }

    fn capture_as(&mut self, start: usize, name: Option<String>) -> Parsed<Atom> {
        let index = self.groups.count;
        if index == self.groups.all.len() {
            let (body, call) = ((self.at, self.flags), Call::Unread);
            self.groups.all.push(Group { name: None, width: None, body, slot: None, call });
        }
        let group = &mut self.groups.all[index];
        group.name = group.name.take().or(name);
        self.groups.count += 1;
        self.groups.open.push(index + 1);
        let body = self.group(start, self.flags)?;
        self.groups.open.pop();
        let group = &mut self.groups.all[index];
        if self.groups.slots.is_none() {
            group.width = Some(union(group.width.unwrap_or(body.width), body.width));
        }
        self.groups.captures += usize::from(group.slot.is_some());
        Ok(Atom::Built(group.slot.map_or(body.clone(), |slot| body.capture(slot))))
    }

    /// Notes a use that stands from `start` to here. Returns its slots, in the second reading.
    fn slots_of(&mut self, target: &Target, start: usize, how: Option<Likeness>) -> Vec<usize> {
        let groups = &mut self.groups;
        groups.readers += 1;
        if groups.slots.is_none() {
            groups.uses.push((target.clone(), start..self.at, how));
        }
        groups.find(target).iter().filter_map(|number| groups.all[number - 1].slot).collect()
    }

    /// The width of the target, as far as that is known.
    fn width_of(&self, target: &Target) -> (u64, u64) {
        let numbers = self.groups.find(target).into_iter();
        numbers.filter_map(|n| self.groups.all[n - 1].width).reduce(union).unwrap_or((0, u64::MAX))
    }

    /// The back-reference that stands from `start` to here.
    pub fn reference(&mut self, target: &Target, start: usize, likeness: Likeness) -> Atom {
        let likeness = if self.flags.ignore_case { likeness } else { Likeness::Same };
        let slots = self.slots_of(target, start, Some(likeness.clone()));
        let (least, most) = self.width_of(target);
        let (reads, width) = (bits(&slots), (if G::FORGETS_CAPTURES { 0 } else { least }, most));
        Atom::Built(Draft::reading(Kind::Reference(slots, likeness), reads, width))
    }

    /// The assertions that the target is set, and that it is not.
    pub fn tests(&mut self, target: &Target, start: usize) -> [Draft; 2] {
        let slots = bits(&self.slots_of(target, start, None));
        [true, false].map(|set| Draft::reading(Kind::Test(slots, set), slots, (0, 0)))
    }

    /// The rest of a conditional group, whose branches follow these two assertions.
    pub fn conditional(&mut self, start: usize, conditions: [Draft; 2]) -> Parsed<Atom> {
        let mut branches = self.choices(start, self.flags, false)?;
        if branches.len() > 2 {
            return Err(self.invalid(start, "a conditional group has at most two branches"));
        }
        branches.resize(2, Draft::missing_branch());
        let each =
            conditions.into_iter().zip(branches).map(|both| Draft::concat(<[_; 2]>::from(both)));
        Ok(Atom::Built(Draft::alt(each)))
    }

    /// The call of a group as a subroutine, which stands from `start` to here.
    pub fn call(&mut self, target: &Target, start: usize) -> Parsed<Atom> {
        let recursion = "recursion is not regular";
        if matches!(target, Target::Number(0)) || self.groups.is_open(target) {
            return Err(self.unsupported(start, recursion));
        } else if self.groups.slots.is_none() {
            self.groups.has_calls = true;
            let stand_in = Kind::Reference(Vec::new(), Likeness::Same);
            return Ok(Atom::Built(Draft::reading(stand_in, 0, self.width_of(target))));
        }
        let number = self.groups.find(target).first().copied();
        let number = number.ok_or_else(|| self.invalid(start, NO_SUCH_GROUP))?;
        let group = &mut self.groups.all[number - 1];
        let body = match std::mem::replace(&mut group.call, Call::BeingRead) {
            Call::BeingRead => return Err(self.unsupported(start, recursion)),
            Call::Read(body) => body,
            Call::Unread => {
                let (back, (body_start, flags)) = ((self.at, self.groups.count), group.body);
                (self.at, self.groups.count) = (body_start, number);
                let body = self.group(body_start, flags)?;
                (self.at, self.groups.count) = back;
                body
            }
        };
        if body.writes != 0 {
            return Err(
                self.unsupported(start, "a call of captures that are used is not supported")
            );
        }
        self.groups.all[number - 1].call = Call::Read(body.clone());
        Ok(Atom::Built(body))
    }

    /// Replaces each `(?=(X))\1` in a sequence by the atomic group that it imitates, so that `X`
    /// need not be finite.
    pub fn join_imitations(&mut self, parts: Vec<Draft>, start: usize) -> Parsed<Vec<Draft>> {
        if self.groups.slots.is_none() {
            return Ok(parts);
        }
        let mut joined = Vec::<Draft>::new();
        for part in parts {
            if let Some(Kind::Look(group, Side::Ahead, false)) =
                joined.last().map(|last| &last.kind)
                && let (Kind::Capture(body, slot), Kind::Reference(slots, _)) =
                    (&group.kind, &part.kind)
                && *slots == [*slot]
            {
                let atomic = self.atomic(body, start)?.capture(*slot);
                joined.pop();
                joined.push(atomic);
            } else {
                joined.push(part);
            }
        }
        Ok(joined)
    }
}

fn bits(slots: &[usize]) -> Slots {
    slots.iter().fold(0, |all, slot| all | 1 << slot)
}
