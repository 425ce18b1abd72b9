//! A regular pattern that matches wherever one with references does, and perhaps elsewhere.
//!
//! Invariant: a part under an even number of negative assertions is widened, and the others are
//! narrowed. Neither result depends on a capture, or on the order of choices.

use sigmastar_base::deep;

use super::Node;
use super::draft::{Allowance, Draft, Kind, Refusal};

/// A draft without slots that has all the matches of `draft` if `wider`, and else none besides.
pub(super) fn bound(
    draft: &Draft,
    wider: bool,
    allowance: &mut Allowance,
) -> Result<Draft, Refusal> {
    allowance.spend(1)?;
    let mut of = |part: &Draft, wider| deep(|| bound(part, wider, allowance));
    let mut each = |parts: &[Draft]| -> Result<Vec<_>, _> {
        parts.iter().map(|part| of(part, wider)).collect()
    };
    Ok(match &draft.kind {
        _ if draft.node.is_some() => draft.clone(),
        Kind::Leaf | Kind::Assign(..) => Draft::empty(),
        Kind::Concat(parts) => Draft::join(each(parts)?),
        Kind::Alt(choices) => Draft::either(each(choices)?),
        Kind::Repeat(body, rounds) => of(body, wider)?.times(rounds.clone()),
        Kind::Look(body, side, negated) => of(body, wider != *negated)?.look(*side, *negated),
        Kind::Capture(body, _) => of(body, wider)?,
        Kind::Settled(..) | Kind::Reference(..) | Kind::Test(..) if !wider => Draft::fail(),
        Kind::Settled(_, body) => of(body, wider)?,
        Kind::Reference(..) => Node::any().repeat(0, None).into(),
        Kind::Test(..) => Draft::empty(),
    })
}
