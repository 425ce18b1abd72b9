//! The random generator. Each case has few variables and letters, so that its assertions meet,
//! and leaves out some rules at random, so that the rest occur together more often.

mod fit;
mod motif;
mod relations;
mod rows;
mod scale;

use fastrand::Rng;
use sigmastar_base::MAX_SMT_CHAR;
use sigmastar_formula::{Op, Sort};

use crate::case::string;
use crate::grammar::{
    Arg, CONVERSIONS, DECIMALS, FUNCTIONS, Features, NUMBERS, RULES, Rule, includes,
};
use crate::{Assignment, Case, Expr, Profile};

const STRING_VARS: [char; 4] = ['x', 'y', 'z', 'w'];
const INT_VARS: [char; 3] = ['i', 'j', 'k'];
const LETTERS: &[&str] = &["a", "ab", "ab", "ab", "abc", "ac"];
const DIGITS: &[&str] = &["01", "01", "019", "0129", "01a", "5-"];
/// Constants at which some operator or representation changes its behaviour.
const EDGES: &[i128] =
    &[9, 10, 11, 47, 48, 49, 57, 97, 98, 99, 100, 255, 196_607, 196_608, 1 << 63, -(1 << 64)];

/// The case of `profile` that `seed` stands for.
pub fn generate(profile: Profile, seed: u64) -> Case {
    let mut rng = Rng::with_seed(seed);
    if Profile::ROWS.contains(&profile) || (profile == Profile::Numerals && rng.bool()) {
        return rows::generate(profile, seed, rng);
    }
    let language = profile.language(&mut rng);
    let mut generator = Generator::new(rng, profile, language);
    let planted = generator.rng.u8(..3) == 0;
    let mut assertions = match generator.rng.u8(..3) {
        0 => generator.motif(language),
        1 if profile == Profile::Counts => generator.nested_counts(language),
        _ => Vec::new(),
    };
    let counts = match (assertions.is_empty(), planted) {
        _ if profile == Profile::Sessions => 4..=6,
        (false, _) => 0..=2,
        (true, false) => 1..=5,
        (true, true) => 4..=8,
    };
    for _ in 0..generator.rng.usize(counts) {
        let depth = generator.rng.u32(2..=4);
        assertions.push(generator.application(Sort::Bool, depth));
    }
    let mut case = Case { profile, seed, assertions, planted: Assignment::new() };
    if planted {
        case.planted.extend(STRING_VARS.map(|name| (name, generator.word(&[0, 1, 2, 3, 4, 5, 7]))));
        for name in INT_VARS {
            let value = generator.scaled_int().unwrap_or_else(|| generator.rng.i128(-2..8));
            case.planted.insert(name, Expr::Int(value));
        }
        case.bend(&mut generator.rng);
    }
    case
}

pub(crate) fn pick<T: Copy>(rng: &mut Rng, choices: &[T]) -> T {
    choices[rng.usize(..choices.len())]
}

struct Generator {
    rng: Rng,
    profile: Profile,
    rules: Vec<&'static Rule>,
    alphabet: Vec<u32>,
    strings: usize,
    ints: usize,
    /// Terms made so far. Rewrites and caches show their faults when a term occurs twice.
    pool: Vec<Expr>,
    /// The long words made so far.
    long_words: Vec<Vec<u32>>,
    /// Numbers that mean something in this case: its counts, its codes, the lengths of its words.
    landmarks: Vec<i128>,
}

impl Generator {
    fn new(mut rng: Rng, profile: Profile, language: Features) -> Self {
        let digits = includes(language, NUMBERS) && (!includes(language, FUNCTIONS) || rng.bool());
        let alphabets = if digits { DIGITS } else { LETTERS };
        let mut alphabet: Vec<u32> = pick(&mut rng, alphabets).chars().map(u32::from).collect();
        if rng.u8(..12) == 0 {
            alphabet.push(pick(&mut rng, &[0, '"'.into(), '\\'.into(), 0xD800, MAX_SMT_CHAR]));
        }
        let rules = RULES.iter().filter(|rule| includes(language, rule.features));
        // Numerals in two bases at once are outside the decidable theories.
        let banned =
            (!includes(language, CONVERSIONS)).then(|| pick(&mut rng, &[Op::NumStr, Op::ToInt]));
        let is_binary = banned == Some(Op::ToInt);
        let rules = rules.filter(|rule| Some(rule.op) != banned);
        let rules = rules.filter(|rule| !(is_binary && includes(rule.features, DECIMALS)));
        let rules = rules.filter(|rule| rule.weight >= 14 || rng.u8(..4) > 0).collect();
        let (strings, ints) = (pick(&mut rng, &[1, 2, 2, 3, 3, 4]), rng.usize(..=2));
        let (pool, long_words, landmarks) = Default::default();
        let mut generator =
            Self { rng, profile, rules, alphabet, strings, ints, pool, long_words, landmarks };
        generator.scale();
        generator
    }

    fn term(&mut self, sort: Sort, depth: u32) -> Expr {
        if self.rng.u8(..10) == 0 {
            let earlier: Vec<&Expr> = self.pool.iter().filter(|e| e.sort() == sort).collect();
            if let Some(expr) = self.rng.choice(earlier) {
                return expr.clone();
            }
        }
        let leaves_in_ten = match sort {
            Sort::String => 5,
            Sort::Int => 4,
            Sort::Bool | Sort::RegLan | Sort::Other(_) => 0,
        };
        if depth == 0 || self.rng.u8(..10) < leaves_in_ten {
            self.leaf(sort)
        } else {
            self.application(sort, depth)
        }
    }

    fn application(&mut self, sort: Sort, depth: u32) -> Expr {
        let rules = || self.rules.iter().filter(|rule| rule.sort == sort);
        let total: u32 = rules().map(|rule| rule.weight).sum();
        let mut ticket = self.rng.u32(..total.max(1));
        let drawn =
            rules().find(|rule| ticket.checked_sub(rule.weight).map(|t| ticket = t).is_none());
        let Some(&rule) = drawn else { return self.leaf(sort) };
        let application = Expr::App(rule.op, sort, self.arguments(rule, depth - 1));
        self.pool.push(application.clone());
        application
    }

    fn arguments(&mut self, rule: &Rule, depth: u32) -> Vec<Expr> {
        let mut args: Vec<Expr> =
            rule.args.iter().filter_map(|&arg| self.argument(arg, depth)).collect();
        if let [_, Expr::Int(low), Expr::Int(high)] = &mut args[..]
            && rule.op == Op::ReLoop
            && self.rng.u8(..8) > 0
        {
            *high += *low;
        }
        args
    }

    fn argument(&mut self, arg: Arg, depth: u32) -> Option<Expr> {
        Some(match arg {
            Arg::Maybe(_) if self.rng.u8(..8) > 0 => return None,
            Arg::Any(sort) | Arg::Maybe(sort) => self.term(sort, depth),
            Arg::Decimal => string(Op::FromInt, [self.term(Sort::Int, depth.min(2))]),
            Arg::StringVar => self.string_var(),
            Arg::Letter if self.rng.u8(..16) > 0 => Expr::Word(self.letters(1)),
            Arg::Word | Arg::Letter => self.word(&[0, 1, 1, 1, 1, 2, 2, 2, 3, 4]),
            Arg::Factor if self.profile == Profile::Constants && self.rng.u8(..4) == 0 => {
                Expr::Int(self.boundary())
            }
            Arg::Count if self.profile == Profile::Counts && self.rng.bool() => {
                Expr::Int(self.large_count())
            }
            Arg::Factor => {
                Expr::Int(pick(&mut self.rng, &[-3, -2, -1, 1, 2, 2, 2, 3, 3, 4, 5, 7, 10]))
            }
            Arg::Count => Expr::Int(pick(&mut self.rng, &[0, 0, 1, 1, 2, 2, 3, 5])),
        })
    }

    fn leaf(&mut self, sort: Sort) -> Expr {
        if sort == Sort::Int
            && let Some(value) = self.scaled_int()
        {
            return Expr::Int(value);
        }
        match (sort, self.rng.u8(..12)) {
            (Sort::Bool, 0) => Expr::Bool(self.rng.bool()),
            (Sort::Bool, 1..4) => Expr::Var('p', sort),
            (Sort::Bool, _) => {
                Expr::App(Op::Eq, sort, vec![self.string_var(), self.word(&[0, 1, 2])])
            }
            (Sort::Int, 0..5) if self.ints > 0 => {
                Expr::Var(pick(&mut self.rng, &INT_VARS[..self.ints]), sort)
            }
            (Sort::Int, 11) => Expr::Int(pick(&mut self.rng, EDGES)),
            (Sort::Int, _) => {
                Expr::Int(pick(&mut self.rng, &[-2, -1, 0, 0, 0, 1, 1, 1, 2, 2, 3, 4, 5, 7]))
            }
            (Sort::String, 0..8) => self.string_var(),
            (Sort::String, _) => self.word(&[0, 1, 1, 1, 2, 2, 3]),
            (Sort::RegLan, 0) => Expr::App(Op::ReAll, sort, vec![]),
            (Sort::RegLan, 1) => Expr::App(Op::ReAllChar, sort, vec![]),
            (Sort::RegLan, 2..4) => {
                let ends = [self.alphabet.iter().min(), self.alphabet.iter().max()];
                let ends = ends.map(|end| Expr::Word(end.copied().into_iter().collect()));
                Expr::App(Op::ReRange, sort, ends.into())
            }
            (Sort::RegLan | Sort::Other(_), _) => {
                Expr::App(Op::ToRe, sort, vec![self.word(&[0, 1, 1, 1, 1, 2, 2, 3])])
            }
        }
    }

    fn string_var(&mut self) -> Expr {
        Expr::Var(pick(&mut self.rng, &STRING_VARS[..self.strings]), Sort::String)
    }

    fn word(&mut self, lengths: &[usize]) -> Expr {
        let len = pick(&mut self.rng, lengths);
        Expr::Word(self.scaled_word().unwrap_or_else(|| self.letters(len)))
    }

    fn letters(&mut self, len: usize) -> Vec<u32> {
        (0..len).map(|_| pick(&mut self.rng, &self.alphabet)).collect()
    }
}
