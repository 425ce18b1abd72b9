//! The operators on bit-vectors. All but those on single bits are written as arithmetic.
//!
//! Invariant: an expansion has the value that SMT-LIB gives the operator, division by zero included.

use sigmastar_base::{IBig, UBig};
use sigmastar_formula::{MAX_WIDTH, Node, Op, Term, Terms, Theory};

use crate::abbreviation::Builder;
use crate::error::{Parsed, invalid, unsupported};
use crate::lexer::quote;

/// The operators without indices, by how many arguments they take.
const UNARY: &str = "bvnot bvneg bv2nat bv2int ubv_to_int sbv_to_int bvnego bvredor bvredand";
const BINARY: &str = "bvnand bvnor bvxnor bvcomp bvudiv bvurem bvsdiv bvsrem bvsmod bvshl bvlshr \
    bvashr bvult bvule bvugt bvuge bvslt bvsle bvsgt bvsge bvuaddo bvsaddo bvusubo bvssubo bvumulo \
    bvsmulo bvsdivo bvudiv_i bvurem_i bvsdiv_i bvsrem_i bvsmod_i ext_rotate_left \
    ext_rotate_right bvumul_noovfl bvsmul_noovfl bvsmul_noudfl";
const CHAINED: &str = "concat bvand bvor bvxor bvadd bvsub bvmul";
/// Those with one index, but for the first, which has two.
const INDEXED: &str = "extract repeat zero_extend sign_extend rotate_left rotate_right int2bv nat2bv int_to_bv bv2int";

fn find(names: &'static str, name: &[u8]) -> Option<&'static str> {
    names.split(' ').find(|known| known.as_bytes() == name)
}

/// An operator with its indices.
#[derive(Clone, Copy, Debug)]
pub struct BitOp {
    name: &'static str,
    pub indices: [usize; 2],
}

impl BitOp {
    pub fn named(name: &[u8]) -> Option<BitOp> {
        let name = [UNARY, BINARY, CHAINED].into_iter().find_map(|names| find(names, name))?;
        Some(BitOp { name, indices: [0; 2] })
    }

    /// With the number of its indices.
    pub fn indexed(name: &[u8]) -> Option<(BitOp, usize)> {
        find(INDEXED, name)
            .map(|name| (BitOp { name, indices: [0; 2] }, 1 + usize::from(name == "extract")))
    }

    pub fn apply(self, b: &mut Builder<'_>, args: &[Term]) -> Parsed<Term> {
        let (name, [index, _], terms) = (self.name, self.indices, &b.script.terms);
        let is_in = |names| find(names, name.as_bytes()).is_some();
        if matches!(name, "int2bv" | "nat2bv" | "int_to_bv") && args.len() == 1 {
            let width = b.script.terms.int(index);
            return b.app(Op::Theory(Theory::ToBits), &[args[0], width]);
        }
        let widths: Option<Vec<u32>> =
            args.iter().map(|&arg| terms.sorts.width(terms.sort(arg))).collect();
        let (fits, wanted) = match () {
            () if is_in(CHAINED) => (!args.is_empty(), "bit-vectors"),
            () if is_in(BINARY) => (args.len() == 2, "two bit-vectors of one width"),
            () => (args.len() == 1, "one bit-vector"),
        };
        let Some(widths) =
            widths.filter(|all| fits && (name == "concat" || all.iter().all(|&w| w == all[0])))
        else {
            let found =
                Vec::from_iter(args.iter().map(|&arg| terms.sorts.name(terms.sort(arg)))).join(" ");
            let message = format!("{name} takes {wanted}, not ({found})");
            // Z3 concatenates strings by that name too.
            return Err(if name == "concat" {
                unsupported(b.at, message)
            } else {
                invalid(b.at, message)
            });
        };
        let width = widths[0] as usize;
        let needed = match name {
            "concat" => widths.iter().map(|&width| width as usize).sum(),
            "repeat" => width.saturating_mul(index),
            "zero_extend" | "sign_extend" => width.saturating_add(index),
            _ => width,
        };
        if needed > MAX_WIDTH as usize {
            return Err(unsupported(
                b.at,
                format!("a bit-vector may have at most {MAX_WIDTH} bits"),
            ));
        }
        let mut bits = Bits { b, width };
        match args {
            _ if is_in(CHAINED) => {
                args[1..].iter().try_fold(args[0], |x, &y| bits.binary(name, x, y))
            }
            &[x, y] => bits.binary(name.trim_end_matches("_i"), x, y),
            _ => bits.unary(name, self.indices, args[0]),
        }
    }
}

/// The constant that `#x..` or `#b..` is.
pub fn literal(terms: &mut Terms, text: &[u8], at: usize) -> Parsed<Term> {
    let (bits, digits) = match text {
        [b'#', b'x', digits @ ..] => (4, digits),
        [b'#', b'b', digits @ ..] => (1, digits),
        _ => (1, &[][..]),
    };
    if digits.len() * bits > MAX_WIDTH as usize {
        return Err(unsupported(at, format!("a bit-vector may have at most {MAX_WIDTH} bits")));
    }
    let text_of = str::from_utf8(digits).ok().filter(|_| digits.iter().all(u8::is_ascii_hexdigit));
    let value = text_of.and_then(|digits| UBig::from_str_radix(digits, 1 << bits).ok());
    let value = value.ok_or_else(|| invalid(at, format!("{} is no bit-vector", quote(text))))?;
    let args = [terms.int(value), terms.int(digits.len() * bits)];
    terms.app(Op::Theory(Theory::ToBits), &args).map_err(|error| invalid(at, error))
}

struct Bits<'b, 'a> {
    b: &'b mut Builder<'a>,
    /// That of the first argument.
    width: usize,
}

impl Bits<'_, '_> {
    fn unary(&mut self, name: &str, [index, lowest]: [usize; 2], x: Term) -> Parsed<Term> {
        let width = self.width;
        match name {
            "bvnot" => self.op(Theory::BitNot, &[x]),
            "bvneg" => self.nat(x).and_then(|x| self.arithmetic(Op::Neg, &[x])),
            "sbv_to_int" => self.signed(x),
            "bvnego" => self.is(x, IBig::ONE << (width - 1)),
            "bvredand" => self.is(x, IBig::NEG_ONE).and_then(|all| self.flag(all, 1)),
            "bvredor" => self
                .is(x, IBig::ZERO)
                .and_then(|none| self.b.app(Op::Not, &[none]))
                .and_then(|any| self.flag(any, 1)),
            "extract" => self.extract(x, index, lowest),
            "repeat" if index == 0 => Err(invalid(self.b.at, "repeat takes a count of at least 1")),
            "repeat" => (1..index).try_fold(x, |all, _| self.op(Theory::Join, &[all, x])),
            "zero_extend" | "sign_extend" if index == 0 => Ok(x),
            "zero_extend" => self
                .constant(IBig::ZERO, index)
                .and_then(|zeros| self.op(Theory::Join, &[zeros, x])),
            "sign_extend" => {
                let signs = self.is_negative(x).and_then(|negative| self.flag(negative, index))?;
                self.op(Theory::Join, &[signs, x])
            }
            "rotate_left" | "rotate_right" => match if name == "rotate_right" {
                index % width
            } else {
                (width - index % width) % width
            } {
                0 => Ok(x),
                cut => {
                    let parts = [self.extract(x, cut - 1, 0)?, self.extract(x, width - 1, cut)?];
                    self.op(Theory::Join, &parts)
                }
            },
            _ => self.nat(x),
        }
    }

    fn binary(&mut self, name: &str, x: Term, y: Term) -> Parsed<Term> {
        let arithmetic = |name: &str| match name {
            "add" => Op::Add,
            "sub" => Op::Sub,
            "mul" => Op::Mul,
            "div" => Op::Div,
            "rem" => Op::Mod,
            "lt" => Op::Lt,
            "le" => Op::Le,
            "gt" => Op::Gt,
            _ => Op::Ge,
        };
        match name {
            "concat" => self.op(Theory::Join, &[x, y]),
            "bvand" => self.op(Theory::BitAnd, &[x, y]),
            "bvor" => self.op(Theory::BitOr, &[x, y]),
            "bvxor" => self.op(Theory::BitXor, &[x, y]),
            "bvnand" | "bvnor" | "bvxnor" => self
                .binary(&name.replacen('n', "", 1), x, y)
                .and_then(|z| self.op(Theory::BitNot, &[z])),
            "bvcomp" => self.b.app(Op::Eq, &[x, y]).and_then(|same| self.flag(same, 1)),
            "bvadd" | "bvsub" | "bvmul" => self
                .numbers(false, x, y)
                .and_then(|both| self.arithmetic(arithmetic(&name[2..]), &both)),
            "bvudiv" | "bvurem" => {
                let both = self.numbers(false, x, y)?;
                let by_zero =
                    if name == "bvurem" { x } else { self.constant(IBig::NEG_ONE, self.width)? };
                let cases = [
                    self.is(y, IBig::ZERO)?,
                    by_zero,
                    self.arithmetic(arithmetic(&name[3..]), &both)?,
                ];
                self.b.app(Op::Ite, &cases)
            }
            "bvsdiv" | "bvsrem" | "bvsmod" => self.signed_division(name, x, y),
            "bvshl" | "bvlshr" => self.shift(name == "bvshl", x, y),
            "bvashr" => {
                let flipped =
                    self.op(Theory::BitNot, &[x]).and_then(|x| self.shift(false, x, y))?;
                let cases = [
                    self.is_negative(x)?,
                    self.op(Theory::BitNot, &[flipped])?,
                    self.shift(false, x, y)?,
                ];
                self.b.app(Op::Ite, &cases)
            }
            "ext_rotate_left" | "ext_rotate_right" => {
                let (left, width) = (name.ends_with("left"), self.width);
                let whole = self.constant(width.into(), width)?;
                let there = self.binary("bvurem", y, whole)?;
                let back = self.binary("bvsub", whole, there)?;
                let parts = [self.shift(left, x, there)?, self.shift(!left, x, back)?];
                self.op(Theory::BitOr, &parts)
            }
            "bvumul_noovfl" => {
                self.binary("bvumulo", x, y).and_then(|is| self.b.app(Op::Not, &[is]))
            }
            "bvsmul_noovfl" | "bvsmul_noudfl" => {
                let product =
                    self.numbers(true, x, y).and_then(|both| self.b.app(Op::Mul, &both))?;
                let end = IBig::ONE << (self.width - 1);
                let (op, end) = if name.ends_with("ovfl") { (Op::Lt, end) } else { (Op::Ge, -end) };
                let sides = [product, self.b.script.terms.int(end)];
                self.b.app(op, &sides)
            }
            "bvsdivo" => {
                let both = [self.unary("bvnego", [0; 2], x)?, self.is(y, IBig::NEG_ONE)?];
                self.b.app(Op::And, &both)
            }
            _ => {
                let is_signed = name.starts_with("bvs");
                let both = self.numbers(is_signed, x, y)?;
                let result = self.b.app(arithmetic(name[3..].trim_end_matches('o')), &both)?;
                if !name.ends_with('o') {
                    return Ok(result);
                }
                let least = if is_signed { -(IBig::ONE << (self.width - 1)) } else { IBig::ZERO };
                let end = self.b.script.terms.int(&least + (IBig::ONE << self.width));
                let least = self.b.script.terms.int(least);
                let outside =
                    [self.b.app(Op::Lt, &[result, least])?, self.b.app(Op::Ge, &[result, end])?];
                self.b.app(Op::Or, &outside)
            }
        }
    }

    fn signed_division(&mut self, name: &str, x: Term, y: Term) -> Parsed<Term> {
        let signs = [self.is_negative(x)?, self.is_negative(y)?];
        let (sizes, differ) = (
            [self.negated_if(signs[0], x)?, self.negated_if(signs[1], y)?],
            self.b.app(Op::Xor, &signs)?,
        );
        if name == "bvsdiv" {
            return self
                .binary("bvudiv", sizes[0], sizes[1])
                .and_then(|size| self.negated_if(differ, size));
        }
        let rest = self
            .binary("bvurem", sizes[0], sizes[1])
            .and_then(|size| self.negated_if(signs[0], size))?;
        if name == "bvsrem" {
            return Ok(rest);
        }
        let exact = self.is(rest, IBig::ZERO)?;
        let stays = [exact, self.b.app(Op::Not, &[differ])?];
        let cases = [self.b.app(Op::Or, &stays)?, rest, self.binary("bvadd", rest, y)?];
        self.b.app(Op::Ite, &cases)
    }

    fn negated_if(&mut self, condition: Term, x: Term) -> Parsed<Term> {
        let negated = self.unary("bvneg", [0; 2], x)?;
        self.b.app(Op::Ite, &[condition, negated, x])
    }

    /// By an unknown distance, it is one shift for each bit of that.
    fn shift(&mut self, left: bool, mut x: Term, distance: Term) -> Parsed<Term> {
        let (terms, width) = (&self.b.script.terms, self.width);
        if let Some((Theory::ToBits, &[value, _])) = terms.theory(distance)
            && let Node::Int(value) = terms.node(value)
            && let Ok(known) = usize::try_from(value)
            && known < width
        {
            return self.shift_by(left, x, known);
        }
        for bit in (0..).take_while(|bit| 1 << bit < width) {
            let set = self.extract(distance, bit, bit).and_then(|bit| self.is(bit, IBig::ONE))?;
            let cases = [set, self.shift_by(left, x, 1 << bit)?, x];
            x = self.b.app(Op::Ite, &cases)?;
        }
        let sides = [self.nat(distance)?, self.b.script.terms.int(width)];
        let cases = [self.b.app(Op::Lt, &sides)?, x, self.constant(IBig::ZERO, width)?];
        self.b.app(Op::Ite, &cases)
    }

    fn shift_by(&mut self, left: bool, x: Term, distance: usize) -> Parsed<Term> {
        if distance == 0 {
            return Ok(x);
        }
        let (zeros, top) = (self.constant(IBig::ZERO, distance)?, self.width - 1);
        let parts = if left {
            [self.extract(x, top - distance, 0)?, zeros]
        } else {
            [zeros, self.extract(x, top, distance)?]
        };
        self.op(Theory::Join, &parts)
    }

    fn op(&mut self, op: Theory, args: &[Term]) -> Parsed<Term> {
        self.b.spend(1).and_then(|()| self.b.app(Op::Theory(op), args))
    }

    fn nat(&mut self, x: Term) -> Parsed<Term> {
        self.op(Theory::FromBits, &[x])
    }

    fn signed(&mut self, x: Term) -> Parsed<Term> {
        let sides = [self.nat(x)?, self.b.script.terms.int(IBig::ONE << self.width)];
        let cases = [self.is_negative(x)?, self.b.app(Op::Sub, &sides)?, sides[0]];
        self.b.app(Op::Ite, &cases)
    }

    fn numbers(&mut self, signed: bool, x: Term, y: Term) -> Parsed<[Term; 2]> {
        Ok(if signed { [self.signed(x)?, self.signed(y)?] } else { [self.nat(x)?, self.nat(y)?] })
    }

    fn is_negative(&mut self, x: Term) -> Parsed<Term> {
        let sides = [self.nat(x)?, self.b.script.terms.int(IBig::ONE << (self.width - 1))];
        self.b.app(Op::Ge, &sides)
    }

    fn arithmetic(&mut self, op: Op, args: &[Term]) -> Parsed<Term> {
        let args = [self.b.app(op, args)?, self.b.script.terms.int(self.width)];
        self.op(Theory::ToBits, &args)
    }

    fn constant(&mut self, value: IBig, width: usize) -> Parsed<Term> {
        let args = [self.b.script.terms.int(value), self.b.script.terms.int(width)];
        self.op(Theory::ToBits, &args)
    }

    fn is(&mut self, x: Term, value: IBig) -> Parsed<Term> {
        let width = self.b.script.terms.sorts.width(self.b.script.terms.sort(x)).unwrap_or(1);
        self.constant(value, width as usize).and_then(|value| self.b.app(Op::Eq, &[x, value]))
    }

    /// All ones where `condition` holds, and else all zeros.
    fn flag(&mut self, condition: Term, width: usize) -> Parsed<Term> {
        let cases =
            [condition, self.constant(IBig::NEG_ONE, width)?, self.constant(IBig::ZERO, width)?];
        self.b.app(Op::Ite, &cases)
    }

    fn extract(&mut self, x: Term, highest: usize, lowest: usize) -> Parsed<Term> {
        let args = [x, self.b.script.terms.int(highest), self.b.script.terms.int(lowest)];
        self.op(Theory::Extract, &args)
    }
}
